# The edge LP, for paths=all, by the interior point method.
_target_: baselines.lp.all_routes.EdgeLp
lp:
  backend: highs
  algorithm: ipm
  tolerance: ${method.ssdo-plus.gap}
