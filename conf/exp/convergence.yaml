# @package _global_
# How fast the error falls during a solve.
studies:
  convergence:
    topology: [meta_tor_db_4, meta_tor_web_4, meta_tor_db_all, meta_tor_web_all]
    methods: [ssdo, ssdo-plus]
