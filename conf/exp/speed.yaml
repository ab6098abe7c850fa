# @package _global_
# SSDO and SSDO+ against the fastest setting of HiGHS, with memory and growth.
limits: {seconds: 30, give_up_after: 2}
studies:
  speed:
    topology: [k155_4_skewed, k155_4_gravity, k367_4_skewed, k367_4_gravity, k155_all_skewed,
               k155_all_gravity, uscarrier, kdl]
    methods: [ssdo, ssdo-plus, ssdo-plus-follow, highs-ipm-loose, highs-simplex, highs-ipm]
    <<: &timing
      view: speed
      draws: true  # each snapshot is another seed's matrix
      snapshots: 3
      repeats: 7
      reference: bound
      race: [highs-ipm-loose, highs-simplex, highs-ipm]
  speed_uniform:
    topology: [k155_4_uniform]
    methods: [ssdo, ssdo-plus, ssdo-plus-loose, ssdo-plus-follow, highs-ipm-loose, highs-simplex,
              highs-ipm]
    limits: {seconds: 60}
    <<: *timing
  speed_large:
    topology: [k367_all_skewed, k367_all_gravity, k1160_4_skewed, k1160_4_gravity,
               k790_all_skewed, k790_all_gravity]
    methods: [ssdo, ssdo-plus]
    <<: *timing
  speed_large_uniform:
    topology: [k155_all_uniform, k367_all_uniform]
    methods: [ssdo-plus-loose]
    <<: *timing
