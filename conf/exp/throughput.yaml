# @package _global_
# Satisfied demand against time, against the scale of the traffic, and under failures.
ties: spread  # on the racks too, whose own paths are the paper's
objective: throughput
reference: bound
lp: {backend: highs}
limits: {seconds: 60}
training_snapshots: 20  # as on B4. Scaling one of Kdl's to a load takes ten seconds.
method:
  ssdo-plus: {gap: 0.0001}
  pop: {groups: 4, splitting: 0.25}  # as Teal's authors run it
  pop-lazy: {lp: "${method.lp-lazy-loose.lp}"}
  lp-top-lazy: {lp: "${method.lp-lazy-loose.lp}"}
studies:
  throughput_b4:  # Teal's own setting
    view: throughput
    title: Throughput against time
    topology: [b4]
    methods: &all [lp-all, lp-lazy-loose, lp-top-lazy, pop-lazy, dote-m, teal, ssdo-plus,
                   shortest-path]
  throughput_uscarrier:
    view: throughput
    topology: [uscarrier_disjoint]
    scenario: {load: 2}
    methods: *all
    snapshots: 3
  throughput_kdl:
    view: throughput
    topology: [kdl_disjoint]
    scenario: {load: 2}
    methods: *all
    snapshots: 1
  throughput_racks:
    view: throughput
    topology: [meta_racks_155_4_varied]
    scenario: {load: 4}
    methods: *all
    snapshots: 3
  # These show only what is carried, and LP-all carries no more than LP-lazy.
  throughput_scale:
    title: Throughput against the scale of the traffic
    topology: [b4, uscarrier_disjoint, meta_racks_155_4_varied]
    scenario: {load: [1, 2, 4]}
    methods: &by_share [lp-lazy-loose, lp-top-lazy, pop-lazy, dote-m, teal, ssdo-plus, shortest-path]
    snapshots: 3
  throughput_failures:
    title: Throughput under failures
    topology: [b4, uscarrier_disjoint]
    scenario: {load: 2, failures: [0, 1, 2, 5], both_ways: true}
    methods: *by_share
    snapshots: 3
  throughput_failures_racks:
    view: throughput_failures
    topology: [meta_racks_155_4_varied]
    scenario: {load: 4, failures: [0, 0.01, 0.05], both_ways: true}
    methods: *by_share
    snapshots: 3
  throughput_failures_kdl:  # An LP takes most of a minute for each case.
    view: throughput_failures
    topology: [kdl_disjoint]
    scenario: {load: 2, failures: [0, 5, 20], both_ways: true}
    methods: [dote-m, teal, ssdo-plus, shortest-path]
    snapshots: 1
