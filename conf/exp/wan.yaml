# @package _global_
# MLU against time on UsCarrier and Kdl.
studies:
  wan:
    topology: [uscarrier, kdl]
    methods: [lp-all, lp-lazy, lp-top, pop, dote-m, teal, teal-direct, fixed-routing, ssdo,
              ssdo-plus]
