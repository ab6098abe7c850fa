# @package _global_
# Where a solve takes seconds: SSDO+ to its default gap, against every LP and the latest release.
method: {pdlp: {lp: {tolerance: 0.0002}}, lp-edge-pdlp: {lp: {tolerance: 0.0002}}}
limits: {seconds: 60, give_up_after: 1, total_seconds: null}
studies:
  hard_fabrics:
    topology: [k155_all_permutation, k155_all_jobs, k155_all_uniform, k367_all_jobs, k367_all_uniform]
    methods: [ssdo-plus, ssdo-plus-release, pdlp, highs-ipm-loose]
    <<: &timing
      view: speed_hard
      draws: true  # each snapshot is another seed's matrix
      snapshots: 1
      repeats: 3
      reference: bound
  hard_routes:
    topology: [regular_512_permutation, regular_512_uniform, mesh_28_permutation, kdl_extra_hops,
               asn2k_all, chords_3000_sparse]
    methods: [ssdo-plus, ssdo-plus-release, lp-trees, lp-trees-each, lp-edge-ipm, lp-edge-pdlp]
    <<: *timing
