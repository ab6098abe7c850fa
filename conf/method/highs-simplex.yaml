_target_: baselines.lp.exact.LpAll
form: detours
lp:
  backend: highs
  algorithm: simplex
  highs: {presolve: "off", simplex_scale_strategy: 0, simplex_dual_edge_weight_strategy: 1}  # Devex
