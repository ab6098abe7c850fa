# @package _global_
# MLU as noise is added to the demand.
studies:
  fluctuation:
    topology: [meta_racks_155_4_varied]
    methods: [lp-lazy, lp-top, pop, dote-m, teal, fixed-routing, ssdo-authors, ssdo, ssdo-plus]
    scenario: {fluctuation: [0, 2, 5, 20]}
