# @package _global_
# SSDO+ against the strongest LP for throughput, at loads where 70% to 80% of the demand fits.
ties: spread  # on the racks too, whose own paths are the paper's
objective: throughput
method: {ssdo-plus: {gap: 0.0001}, pdlp: {lp: {tolerance: 0.0001}}}
limits: {seconds: 60, give_up_after: 1, total_seconds: null}
studies:
  speed_uscarrier:
    topology: [uscarrier_disjoint]
    scenario: {load: 2}
    methods: &all [ssdo-plus, lp-lazy-loose, highs-ipm-loose, pdlp]
    <<: &timing
      view: speed_throughput
      draws: true  # each snapshot of a synthetic family is another seed's matrix
      snapshots: 3
      repeats: 7
      reference: bound
  speed_kdl:
    topology: [kdl_disjoint]
    scenario: {load: 2}
    methods: *all
    <<: *timing
  speed_rf1239:
    topology: [rf1239_disjoint]
    scenario: {load: 8}
    methods: *all
    <<: *timing
  speed_racks:
    topology: [meta_racks_155_4]
    scenario: {load: 5}
    methods: *all
    <<: *timing
