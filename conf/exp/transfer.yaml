# @package _global_
# Train on Abilene and GEANT, and test on them, on other networks, and after failures and changes.
lp: {backend: highs}
method: {teal: {steps: 3000}}  # It has stopped gaining by 1,000.
studies:
  transfer_home:
    view: transfer
    title: Trained on Abilene and GEANT, and tested on five other networks too
    show: [score, p99, time, training_time, dots]
    topology: &home [abilene, geant]
    train: &train {topology: *home}
    methods: &all [lp-all, lp-top, pop, dote-m, teal, harp, ssdo, ssdo-plus, fixed-routing, ecmp,
                   igp-ecmp, shortest-path]
    snapshots: 30
  transfer_away:
    view: transfer
    topology: [sndlib/nobel-germany_varied, sndlib/cost266_varied, sndlib/pioro40_varied,
               repetita/rf1755_varied, meta_pod_db]
    train: *train
    methods: *all
    snapshots: 8
  transfer_own:
    view: own
    title: Trained on the network that it is tested on
    show: [score, training_time]
    topology: *home
    methods: [dote-m, teal, harp, fixed-routing, ecmp]
    snapshots: 30
  transfer_longer:  # Abilene's first 30 test snapshots are far harder than the rest.
    view: longer
    title: Trained on Abilene, and tested on more of it
    show: [score, p50, p99]
    topology: [abilene]
    methods: [harp]
    snapshots: ${snapshots_by_study.forecast}
  transfer_failures:
    view: cables
    title: Every cable fails in turn
    show: [score, p99, worst, cdf]
    topology: [abilene, geant, sndlib/cost266_varied]
    train: *train
    scenario: {failures: each}
    methods: &fewer [lp-all, teal, harp, ssdo, ssdo-plus, ecmp, igp-ecmp]
    snapshots: 1
  transfer_capacities:
    view: changes
    title: Other capacities or paths than in training
    show: [score]
    topology: *home
    train: *train
    scenario: {capacities: 0.5}
    methods: *fewer
    snapshots: 10
  transfer_paths:
    view: changes
    topology: *home
    train: *train
    scenario: {paths: 8}
    methods: *fewer
    snapshots: 10
