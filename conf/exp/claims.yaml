# @package _global_
# Only what the verdicts on the paper's claims need. Run it with several seeds, and merge.
lp: {backend: highs}
studies:
  claims_tor:
    view: claims
    topology: [meta_racks_365_4_varied]
    methods: [lp-all, lp-lazy, pop, pop-lazy, teal, teal-direct, fixed-routing, ssdo, ecmp,
              shortest-path]
  claims_ablation:
    view: claims
    topology: [meta_pod_db, meta_pod_web, meta_racks_155_4_varied, meta_racks_365_4_varied]
    methods: [ssdo, ssdo-lp, ssdo-lp-m, ssdo-static]
  claims_wan:
    view: claims
    topology: [kdl]
    methods: [dote-m, teal, teal-direct, fixed-routing, ssdo, ecmp, shortest-path]
  claims_all_paths:
    view: claims
    topology: [meta_racks_365_all_varied]
    methods: [lp-top, lp-top-lazy, ssdo]
    snapshots: 3
    reference: bound  # the claim is a ratio of two MLUs
