# @package _global_
# MLU against the number of failed links.
studies:
  failures:
    topology: [meta_tor_web_4]
    methods: [lp-all, lp-top, pop, dote-m, teal, teal-direct, ssdo, ssdo-plus]
    scenario: {failures: [0, 2, 0.01], pick: [random, busiest]}
    snapshots: ${snapshots_by_study.failures}
