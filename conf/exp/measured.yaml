# @package _global_
# The methods that need no training, on the measured rack matrices, Abilene and GEANT.
lp: {backend: highs}
studies:
  measured:
    topology: [meta_racks_155_4, meta_racks_324_4, meta_racks_365_4, abilene, geant]
    methods: [lp-lazy, highs-simplex, lp-top, lp-top-lazy, pop, pop-lazy, ssdo, ssdo-plus, ecmp,
              shortest-path]
