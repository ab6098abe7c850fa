# @package _global_
# Every method of the paper on small networks, and the throughput objective, with no download.
training: {steps: 1000}
studies:
  quick:
    view: compare
    topology: [sndlib/abilene, sndlib/geant]
    methods: [lp-all, lp-top, pop, ssdo, ssdo-plus, ecmp]
  quick_tor:
    view: compare
    topology: [k32_4]
    methods: [lp-all, lp-lazy, lp-top, pop, dote-m, teal, fixed-routing, ssdo, ssdo-plus, ssdo-hot,
              ssdo-hybrid, ssdo-lp, ssdo-lp-m, ssdo-static, ecmp, shortest-path]
    snapshots: 5
  quick_throughput:
    view: throughput
    title: Throughput
    objective: throughput
    topology: [sndlib/geant]
    scenario: {load: 3}
    methods: [lp-all, lp-top, pop, ssdo-plus, shortest-path]
