# @package _global_
# The sets of `speed` with more LPs, and larger networks.
# An LP is left out where others are far ahead of it, or where it has over ten million variables.
defaults: [speed, _self_]
studies:
  public: {methods: [ssdo-plus, lp-lazy, highs-simplex, highs-ipm-loose, pdlp, ssdo]}
  dense: {methods: [ssdo-plus, highs-ipm-loose, pdlp, lp-lazy, ssdo, ssdo-plus-follow]}
  routes: {methods: [ssdo-plus, lp-trees, lp-trees-each, lp-edge, lp-edge-ipm]}
  hard_expanders:
    methods: [ssdo-plus@gap=0.001, lp-trees@gap=0.001, lp-trees-each@gap=0.001,
              lp-edge-ipm@lp.tolerance=0.001, lp-edge-ipm@lp.backend=pdlp@lp.tolerance=0.0001]
  large:
    title: Large networks, and how the time grows
    topology: [meta_racks_155_all, meta_racks_324_all, meta_racks_365_all, uscarrier, kdl,
               k155_4_gravity, k367_4_gravity]
    methods: [ssdo-plus, lp-lazy, ssdo, ssdo-plus-follow]
    <<: &timing {view: speed_large, draws: true, repeats: 7, reference: bound}
  largest:
    topology: [k1160_4_gravity, k155_all_gravity, k367_all_gravity, k790_all_gravity]
    methods: [ssdo-plus]
    <<: *timing
  uneven:
    view: speed_uneven
    title: Fabrics with unequal capacities or failed links
    topology: [unequal_155_permutation, unequal_155_jobs, unequal_155_uniform]
    scenario: {failures: [0, 0.05]}
    methods: [ssdo-plus@gap=0.001]
    <<: *timing
