# @package _global_
# SSDO without BBSM, without its selection of pairs, and under each reading of its rules.
studies:
  ablation:
    topology: [meta_pod_db, meta_pod_web, meta_racks_155_4_varied, meta_racks_365_4_varied]
    methods: [ssdo-authors, ssdo-lp, ssdo-lp-m, ssdo-static, ssdo, ssdo-literal]
