# @package _global_
# SSDO+ against the strongest LP on each instance, with memory and growth.
ties: spread  # on the racks too, whose own paths are the paper's
method: {ssdo-plus: {gap: 0.0001}}
limits: {seconds: 30, give_up_after: 1, total_seconds: null}
studies:
  speed_public:  # the public set, on which no LP is stopped early
    topology: [meta_racks_155_4, meta_racks_324_4, meta_racks_365_4, repetita/rf1221,
               repetita/rf1239, repetita/rf1755, repetita/rf3257, repetita/rf6461, repetita/synth50]
    methods: [ssdo, ssdo-plus, lp-lazy, highs-simplex, highs-ipm-loose, highs-ipm, pdlp]
    race_seconds: ${limits.seconds}
    <<: &timing
      view: speed
      draws: true  # each snapshot of a synthetic family is another seed's matrix
      snapshots: 3
      repeats: 7
      reference: bound
      race: [lp-lazy, highs-simplex, highs-ipm-loose, highs-ipm, pdlp]
  speed:
    topology: [meta_racks_155_all, meta_racks_324_all, meta_racks_365_all, k155_4_skewed,
               k155_4_gravity, k367_4_skewed, k367_4_gravity, uscarrier, kdl]
    methods: [ssdo, ssdo-plus, ssdo-plus-follow, lp-lazy, highs-simplex]
    <<: *timing
  speed_uniform:  # the dense set, where nearly every link is tight
    topology: [regular_128_permutation, regular_128_uniform, torus_12_uniform, k64_4_uniform]
    methods: [ssdo, ssdo-plus, ssdo-plus-loose, ssdo-plus-follow, highs-ipm-loose, highs-ipm,
              lp-lazy, highs-simplex, pdlp]
    <<: *timing
  speed_large:
    topology: [k155_all_skewed, k155_all_gravity, k367_all_skewed, k367_all_gravity,
               k1160_4_skewed, k1160_4_gravity, k790_all_skewed, k790_all_gravity]
    methods: [ssdo, ssdo-plus]
    <<: *timing
  speed_large_uniform:
    topology: [k155_4_uniform, k155_all_uniform, k367_all_uniform]
    methods: [ssdo-plus-loose]
    <<: *timing
