# @package _global_
# MLU against the share of links that fail. A few of 132,860 would change nothing.
studies:
  failures:
    topology: [meta_racks_365_4_varied]
    methods: [lp-lazy, lp-top, pop, dote-m, teal, fixed-routing, ssdo-authors, ssdo, ssdo-plus]
    scenario: {failures: [0, 0.01, 0.05, 0.1]}
    snapshots: ${snapshots_by_study.failures}
