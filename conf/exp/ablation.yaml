# @package _global_
# SSDO without BBSM, without its selection of pairs, and with the literal stopping rule.
studies:
  ablation:
    topology: [meta_pod_db, meta_pod_web, meta_tor_db_4, meta_tor_web_4]
    methods: [ssdo, ssdo-lp, ssdo-lp-m, ssdo-static, ssdo-literal, ssdo-plus]
