# @package _global_
# MLU against the number of failed links.
studies:
  failures:
    topology: [meta_racks_365_4_varied]
    methods: [lp-all, lp-lazy, lp-top, pop, dote-m, teal, teal-direct, fixed-routing, ssdo,
              ssdo-plus]
    scenario: {failures: [0, 2, 0.01], pick: [random, busiest]}
    snapshots: ${snapshots_by_study.failures}
