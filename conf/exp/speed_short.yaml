# @package _global_
# The two sets of `speed` in five minutes: one seed, and only the LPs that win there.
ties: spread  # on the racks too, whose own paths are the paper's
method: {ssdo-plus: {gap: 0.0001}}
limits: {seconds: 30, give_up_after: 1, total_seconds: null}
studies:
  speed_public:
    topology: [meta_racks_155_4, meta_racks_324_4, meta_racks_365_4, repetita/rf1221,
               repetita/rf1239, repetita/rf1755, repetita/rf3257, repetita/rf6461, repetita/synth50]
    methods: [ssdo-plus, lp-lazy]
    <<: &timing
      view: speed
      draws: true
      snapshots: 1
      repeats: 7
      reference: bound
      race: [lp-lazy, highs-ipm-loose, pdlp]
      race_seconds: ${limits.seconds}
  speed_uniform:
    topology: [regular_128_permutation, regular_128_uniform, torus_12_uniform, k64_4_uniform]
    methods: [ssdo-plus, highs-ipm-loose, pdlp]
    <<: *timing
