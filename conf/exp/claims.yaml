# @package _global_
# Only what the verdicts on the paper's claims need. Run it with several seeds, and merge.
lp: {backend: highs}
limits: {seconds: 60}
studies:
  claims_tor:
    view: claims
    title: The figures behind the claims
    show: [score, time]
    topology: [meta_racks_365_4_varied]
    methods: [lp-all, lp-lazy, lp-top, lp-top-lazy, pop, pop-lazy, dote-m, teal, teal-direct,
              fixed-routing, ssdo-authors, ssdo-hot, ecmp, shortest-path]
  claims_ablation:
    view: ablation
    topology: [meta_pod_db, meta_pod_web, meta_racks_155_4_varied, meta_racks_365_4_varied]
    methods: [ssdo-authors, ssdo, ssdo-literal, ssdo-lp, ssdo-lp-m, ssdo-static]
  claims_failures:
    view: failures
    topology: [meta_racks_365_4_varied]
    scenario: {failures: [0, 0.01, 0.05, 0.1]}
    methods: [dote-m, ssdo-authors]
    snapshots: ${snapshots_by_study.failures}
  claims_fluctuation:
    view: fluctuation
    topology: [meta_racks_155_4_varied]
    scenario: {fluctuation: [0, 20]}
    methods: [lp-top, dote-m, teal, fixed-routing, ssdo-authors, ecmp, shortest-path]
  claims_all_paths:
    view: claims
    topology: [meta_racks_365_all_varied]
    methods: [lp-top-lazy, fixed-routing, ssdo-authors, ecmp, shortest-path]
  claims_others:
    view: claims
    topology: [uscarrier, uscarrier_disjoint, uscarrier_bursty, meta_racks_365_4_spread_varied,
               coflow_150_4]
    methods: [lp-top, pop, fixed-routing, ssdo-authors, ecmp, shortest-path]
  claims_kdl:
    view: claims
    topology: [kdl]
    methods: [lp-all, lp-lazy, pop, dote-m, teal, fixed-routing, ssdo-authors, ecmp, shortest-path]
  claims_ring:
    view: claims
    topology: [ring]
    methods: [ssdo, ssdo-from-last]
