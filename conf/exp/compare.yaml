# @package _global_
# Every method on the paper's eight settings.
studies:
  compare:
    topology: [meta_pod_db, meta_pod_web, meta_tor_db_4, meta_tor_web_4, meta_tor_db_all,
               meta_tor_web_all, uscarrier, kdl]
    methods: [lp-all, lp-top, pop, dote-m, teal, teal-direct, ssdo, ssdo-plus, ssdo-hot,
              ssdo-hybrid, ssdo-lp, ssdo-lp-m, ssdo-static, ecmp, shortest-path]
