# @package _global_
# SSDO from DOTE-m's routing and from cold, and stopped early.
studies:
  hot_start:
    topology: [meta_racks_155_4_varied, meta_racks_365_4_varied]
    methods: [dote-m, fixed-routing, ssdo-hot, ssdo-hybrid, ssdo, ssdo-plus]
  early_termination:
    view: hot_start
    topology: [meta_racks_365_4_varied]
    methods: [ssdo-hot@0, ssdo-hot@0.003, ssdo-hot@0.01, ssdo-hot@0.03]
    snapshots: ${snapshots_by_study.hot_start}
