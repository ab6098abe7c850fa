# @package _global_
# SSDO+ against the strongest LP, on three seeds of sets that were fixed beforehand.
defaults: [speed_short, _self_]
snapshots_by_size: {small: 3, medium: 3, large: 3}
limits: {seconds: 60}
studies:
  waits_large:  # The harness holds its matrices whole, so this takes minutes.
    view: speed_waits
    topology: [grid_110_sparse]
    methods: [ssdo-plus@gap=0.001]
    draws: true
    reference: bound
    limits: {seconds: 40}
  preferences:
    title: Preferences, within 1% of the least MLU
    show: [time, score, stretch]
    topology: [meta_racks_155_4_varied, meta_racks_324_4_varied, uscarrier, kdl]
    methods: [ssdo-plus-short@gap=0.001, lp-prefer, ssdo-plus-steady@gap=0.001,
              lp-prefer@prefer=steady@follows=true]
    snapshots: 3
    repeats: 3
    reference: bound
  window:
    title: A window of 100 matrices
    show: [time, solver_time, score]
    topology: [meta_pod_web, meta_pod_db]
    paths: tunnels
    <<: &window
      view: window
      scenario: {unseen: true}
      methods: [ssdo-window@window=100, lp-window@margin=0.01, lp-window, lp-window@margin=0.1]
      snapshots: 400
      reference: bound
  window_abilene:
    topology: [abilene]
    <<: *window
