# @package _global_
# What speed is worth: a routing stays in force, on new traffic, until the next is ready.
lp: {backend: highs}
studies:
  online_racks:
    view: online
    title: Snapshots that arrive a period apart
    show: [worth, score, time, stale, by_period]
    topology: [meta_racks_155_4_varied]
    scenario: {period: [0.0001, 0.001, 0.01, 0.1, 1, 10]}
    methods: [lp-all, lp-lazy, lp-top, pop, dote-m, teal, harp, ssdo, ssdo-plus, fixed-routing, ecmp,
              shortest-path]
    snapshots: 20
  online_kdl:  # On Kdl's shortest paths a fixed routing is optimal, and nothing is worth its time.
    view: online
    topology: [kdl_disjoint_2_bursty]
    scenario: {period: [0.01, 0.1, 1, 10, 100]}
    methods: [lp-lazy, lp-top, dote-m, teal, harp, ssdo, ssdo-plus, fixed-routing, ecmp]
    snapshots: 5
