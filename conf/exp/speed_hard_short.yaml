# @package _global_
# The eleven of `speed_hard` in ten minutes: one seed, and only the LPs that lead, with 30 s.
method: {pdlp: {lp: {tolerance: 0.0001}}}
limits: {seconds: 60, give_up_after: 1, total_seconds: null}
bound: {gap: 0.001, time_limit: 30}
studies:
  hard_release:
    topology: [k155_all_permutation, k155_all_jobs, k155_all_uniform, k367_all_jobs,
               k367_all_uniform, regular_512_permutation, regular_512_uniform,
               mesh_28_permutation, kdl_extra_hops, asn2k_all, chords_3000_sparse]
    methods: [ssdo-plus, ssdo-plus-release]
    <<: &timing
      view: speed_hard
      draws: true
      snapshots: 1
      reference: bound
  hard_fabrics:
    topology: [k155_all_permutation, k155_all_jobs, k155_all_uniform, k367_all_jobs]
    methods: [pdlp]
    <<: &briefly
      <<: *timing
      limits: {seconds: 30}
  hard_jobs:  # PDLP may stop short of the gap here
    topology: [k155_all_jobs]
    methods: [highs-ipm-loose]
    <<: *briefly
  hard_mesh:
    topology: [mesh_28_permutation]
    methods: [lp-edge-ipm]
    <<: *briefly
  hard_routes:
    topology: [regular_512_permutation, regular_512_uniform, asn2k_all, chords_3000_sparse]
    methods: [lp-trees]
    <<: *briefly
  uneven_fabrics:
    topology: [unequal_155_permutation, unequal_155_jobs, unequal_155_uniform]
    scenario: {failures: [0, 0.05]}
    methods: [ssdo-plus]
    <<: *timing
