# The edge LP, for paths=all: the primal simplex method, from trees of the widest links.
_target_: baselines.lp.all_routes.EdgeLp
trees: capacity
lp:
  backend: highs
  algorithm: simplex
  highs: {simplex_strategy: 4, simplex_scale_strategy: 0}
