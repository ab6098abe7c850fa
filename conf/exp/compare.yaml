# @package _global_
# Every method on the paper's eight settings.
studies:
  compare:
    topology: [meta_pod_db, meta_pod_web, meta_racks_155_4_varied, meta_racks_365_4_varied,
               meta_racks_155_all_varied, meta_racks_365_all_varied, uscarrier, kdl]
    methods: [lp-all, lp-lazy, lp-top, pop, dote-m, teal, teal-direct, fixed-routing, ssdo,
              ssdo-plus, ssdo-hot, ssdo-hybrid, ssdo-lp, ssdo-lp-m, ssdo-static, ecmp,
              igp-ecmp, shortest-path]
