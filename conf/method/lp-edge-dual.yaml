_target_: baselines.lp.all_routes.EdgeLp
lp:
  backend: highs
  algorithm: simplex
  highs: {simplex_scale_strategy: 0, simplex_dual_edge_weight_strategy: 1}  # Devex
