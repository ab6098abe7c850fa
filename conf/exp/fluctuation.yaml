# @package _global_
# MLU as noise is added to the demand.
studies:
  fluctuation:
    topology: [meta_tor_db_4]
    methods: [lp-all, lp-top, pop, dote-m, teal, teal-direct, ssdo, ssdo-plus]
    scenario: {fluctuation: [0, 2, 5, 20]}
