_target_: baselines.lp.all_routes.EdgeLp
lp:
  backend: highs
  algorithm: ipm
  tolerance: ${method.ssdo-plus.gap}
