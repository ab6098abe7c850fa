# @package _global_
# Where a solve takes seconds: SSDO+ to its default gap, against the LPs and the latest release.
# An LP is left out where others are far ahead of it, or where it has over ten million variables.
method: {pdlp: {lp: {tolerance: 0.0001}}}
limits: {seconds: 60, give_up_after: 1, total_seconds: null}
bound: {gap: 0.001, time_limit: 30}
studies:
  hard_fabrics:
    topology: [k155_all_permutation, k155_all_jobs, k155_all_uniform, k367_all_jobs,
               k367_all_uniform]
    methods: [ssdo-plus, ssdo-plus-release, pdlp, highs-ipm-loose]
    <<: &timing
      view: speed_hard
      draws: true  # each snapshot is another seed's matrix
      snapshots: 3
      repeats: 3
      reference: bound
  hard_expanders:
    topology: [regular_512_permutation, regular_512_uniform]
    methods: [ssdo-plus, ssdo-plus-release, lp-trees, lp-trees-each, lp-edge-ipm, lp-edge-pdlp]
    <<: *timing
  hard_mesh:
    topology: [mesh_28_permutation]
    methods: [ssdo-plus, ssdo-plus-release, lp-edge-ipm, lp-edge-pdlp, lp-trees-each]
    <<: *timing
  hard_wans:
    topology: [kdl_extra_hops, asn2k_all, chords_3000_sparse]
    methods: [ssdo-plus, ssdo-plus-release, lp-trees, lp-trees-each]
    <<: *timing
  uneven_fabrics:
    topology: [unequal_155_permutation, unequal_155_jobs, unequal_155_uniform]
    methods: [ssdo-plus]
    <<: *timing
  failed_fabrics:
    topology: [k155_all_permutation, k155_all_jobs, k155_all_uniform, unequal_155_permutation,
               unequal_155_jobs, unequal_155_uniform]
    scenario: {failures: [0.05]}
    methods: [ssdo-plus]
    <<: *timing
