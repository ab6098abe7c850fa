# @package _global_
# MLU against time on UsCarrier and Kdl.
studies:
  wan:
    topology: [uscarrier, kdl]
    methods: [lp-all, lp-top, pop, dote-m, teal, teal-direct, ssdo, ssdo-plus]
