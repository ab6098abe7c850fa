# @package _global_
# What keeping to k shortest paths costs on each WAN, against the optimum over every route.
method: {ssdo-plus: {gap: 0.0001}}
studies:
  routes:
    topology: [repetita, abilene, geant]
    paths: all
    methods: [ssdo-plus-k1, ssdo-plus-k2, ssdo-plus-k4, ssdo-plus-k8, ssdo-plus-k16, ssdo-plus,
              lp-edge]
    snapshots: 10
  routes_large:
    view: routes
    topology: [kdl]
    paths: all
    methods: [ssdo-plus-k1, ssdo-plus-k2, ssdo-plus-k4, ssdo-plus]
    snapshots: 3
    reference: bound
