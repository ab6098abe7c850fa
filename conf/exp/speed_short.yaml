# @package _global_
# The sets of `speed` on one seed, with only the LPs that lead.
ties: spread  # on the racks too, whose own paths are the paper's
method: {ssdo-plus: {gap: 0.0001}}
limits: {seconds: 30, give_up_after: 1, total_seconds: null}
bound: {gap: 0.001, time_limit: 30}
snapshots_by_size: {small: 1, medium: 1, large: 1}
studies:
  hard_fabrics:
    title: The hard set
    topology: [k155_all_permutation, k155_all_jobs, k155_all_uniform, k367_all_jobs]
    methods: [ssdo-plus@gap=0.001, pdlp@lp.tolerance=0.0001]
    <<: &hard
      view: speed_hard
      draws: true  # each snapshot of a synthetic family is another seed's matrix
      repeats: 7
      reference: bound
  hard_jobs:  # PDLP may stop short of the gap here.
    topology: [k155_all_jobs]
    methods: [highs-ipm-loose@lp.tolerance=0.001]
    <<: *hard
  hard_expanders:
    topology: [regular_512_permutation, regular_512_uniform]
    methods: [ssdo-plus@gap=0.001, lp-trees@gap=0.001]
    <<: *hard
  hard_mesh:
    topology: [mesh_28_permutation]
    methods: [ssdo-plus@gap=0.001, lp-edge-ipm@lp.tolerance=0.001]
    <<: *hard
  hard_wans:
    topology: [asn2k_all, chords_3000_sparse]
    methods: [ssdo-plus@gap=0.001, lp-trees@gap=0.001]
    <<: *hard
  hard_alone:  # No LP here fits the first in memory, or limits hops.
    topology: [k367_all_uniform, kdl_extra_hops]
    methods: [ssdo-plus@gap=0.001]
    <<: *hard
  public:
    view: speed_public
    title: The public set
    topology: [meta_racks_155_4, meta_racks_324_4, meta_racks_365_4, repetita/rf1221,
               repetita/rf1239, repetita/rf1755, repetita/rf3257, repetita/rf6461, repetita/synth50]
    methods: [ssdo-plus, lp-lazy]
    <<: *hard
  dense:
    view: speed_dense
    title: The dense set, where nearly every link is tight
    topology: [regular_128_permutation, regular_128_uniform, torus_12_uniform, k64_4_uniform]
    methods: [ssdo-plus, highs-ipm-loose, pdlp]
    <<: *hard
  routes:
    view: speed_routes
    title: All routes
    topology: [repetita]
    paths: all
    methods: [ssdo-plus, lp-trees, lp-trees-each]
    <<: *hard
  throughput_wans:  # Each load lets 70% to 80% of the demand fit.
    title: Throughput
    topology: [uscarrier_disjoint, kdl_disjoint]
    scenario: {load: 2}
    methods: [ssdo-plus, lp-lazy-loose]
    <<: &throughput
      <<: *hard
      view: speed_throughput
      objective: throughput
      limits: {seconds: 60}
  throughput_rf1239:
    topology: [rf1239_disjoint]
    scenario: {load: 8}
    methods: [ssdo-plus, lp-lazy-loose]
    <<: *throughput
  throughput_racks:
    topology: [meta_racks_155_4]
    scenario: {load: 5}
    methods: [ssdo-plus, highs-ipm-loose, pdlp@lp.tolerance=0.0001]
    <<: *throughput
  waits:
    title: Where users wait
    topology: [k367_noisy_jobs, k367_all_uniform, asn2k_all, kdl_extra_hops, grid_50_sparse]
    methods: [ssdo-plus@gap=0.001]
    <<: &waits {view: speed_waits, draws: true, reference: bound, limits: {seconds: 40}}
  waits_routes:
    topology: [unequal_155_jobs]
    paths: all
    methods: [ssdo-plus@gap=0.001]
    <<: *waits
  waits_fabric:
    topology: [k155_noisy_jobs]
    scenario: {load: 1.5}
    objective: throughput
    methods: [ssdo-plus@gap=0.001]
    <<: *waits
  waits_wan:
    topology: [kdl_lengths]
    scenario: {load: 4}
    objective: throughput
    methods: [ssdo-plus@gap=0.001]
    <<: *waits
  waits_steady:
    topology: [k155_noisy_jobs]
    methods: [ssdo-plus-steady@gap=0.001]
    <<: *waits
  waits_groups:
    topology: [meta_racks_324_noisy]
    methods: [ssdo-plus@gap=0.001@group_size=256]
    <<: *waits
  waits_racks:
    topology: [meta_racks_365_all]
    paths: all
    methods: [ssdo-plus-short@gap=0.001@slack=0]
    <<: *waits
  waits_lengths:
    topology: [kdl_lengths]
    methods: [ssdo-plus-short@gap=0.001@weight=length]
    <<: *waits
  waits_grid:
    topology: [grid_50_sparse]
    methods: [ssdo-plus-short@gap=0.001]
    <<: *waits
