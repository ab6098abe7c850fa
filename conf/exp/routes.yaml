# @package _global_
# What keeping to k shortest paths costs on each WAN, against the optimum over every route.
method: {ssdo-plus: {gap: 0.0001}}
studies:
  routes:
    title: What k paths cost, over the optimum of every route
    show: [score, time, stretch, dots]
    topology: [repetita, abilene, geant]
    paths: all
    methods: [k-shortest@k=1, k-shortest@k=2, k-shortest@k=4, k-shortest@k=8, k-shortest@k=16,
              ssdo-plus, lp-edge]
    snapshots: 10
  routes_large:
    view: routes
    topology: [kdl]
    paths: all
    methods: [k-shortest@k=1, k-shortest@k=2, k-shortest@k=4, ssdo-plus]
    snapshots: 3
    reference: bound
