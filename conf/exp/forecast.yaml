# @package _global_
# Route each matrix from those before it, beside DOTE and FIGRET.
studies:
  forecast:
    title: Routing the next matrix
    show: [score, time, p99, worst, training_time, chosen, cdf]
    topology: [meta_pod_db, meta_pod_web, geant, abilene]
    methods: [dote, figret, predict-lp, hedge, ssdo-last, ssdo-window]
    scenario: {unseen: true}
    snapshots: ${snapshots_by_study.forecast}
