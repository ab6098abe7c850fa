_target_: baselines.lp.all_routes.EdgeLp
trees: capacity
lp:
  backend: highs
  algorithm: simplex
  highs:
    simplex_strategy: 4
    simplex_scale_strategy: 0
    primal_simplex_bound_perturbation_multiplier: 0.0
