# @package _global_
# MLU against time on UsCarrier and Kdl, on shortest and on edge-disjoint paths.
studies:
  wan:
    topology: [uscarrier, uscarrier_disjoint, kdl]
    methods: &wan [lp-all, lp-lazy, lp-top, pop, dote-m, teal, fixed-routing, ssdo-authors, ssdo,
                   ssdo-literal, ssdo-plus, ecmp, shortest-path]
  wan_slowest:  # Several methods take tens of seconds for a matrix here.
    view: wan
    topology: [kdl_disjoint_2]
    methods: *wan
    snapshots: ${snapshots_by_study.slowest}
