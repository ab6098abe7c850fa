# @package _global_
# SSDO from DOTE-m's routing and from cold, and stopped early.
studies:
  hot_start:
    topology: [meta_tor_db_4, meta_tor_web_4]
    methods: [dote-m, ssdo-hot, ssdo-hybrid, ssdo, ssdo-plus]
  early_termination:
    view: hot_start
    topology: [meta_tor_web_4]
    methods: [ssdo-hot@0, ssdo-hot@0.003, ssdo-hot@0.01, ssdo-hot@0.03]
    snapshots: ${snapshots_by_study.hot_start}
