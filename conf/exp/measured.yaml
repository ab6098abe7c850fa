# @package _global_
# The methods that need no training, on the measured rack matrices, Abilene and GEANT.
lp: {backend: highs}
studies:
  measured:
    title: Measured traffic
    topology: [meta_racks_155_4, meta_racks_324_4, meta_racks_365_4, abilene, geant]
    methods: [lp-all, lp-lazy, lp-top, pop, ssdo-authors, ssdo, ssdo-plus, ecmp, shortest-path]
