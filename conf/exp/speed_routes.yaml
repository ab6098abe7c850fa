# @package _global_
# SSDO+ over every route, from the network alone, against the fastest LP.
method: {ssdo-plus: {gap: 0.0001}}
limits: {seconds: 30, give_up_after: 1, total_seconds: null}
studies:
  speed_routes:
    view: speed
    topology: [repetita]
    paths: all
    methods: [ssdo-plus, lp-trees, lp-trees-each, lp-edge, lp-edge-unperturbed, lp-edge-hops,
              lp-edge-dual, lp-edge-ipm, lp-edge-pdlp]
    draws: true
    snapshots: 3
    repeats: 7
    reference: bound
    race: [lp-edge, lp-edge-unperturbed, lp-edge-hops, lp-edge-dual, lp-edge-ipm, lp-edge-pdlp]
    race_seconds: ${limits.seconds}
