_target_: baselines.lp.all_routes.EdgeLp
lp: {backend: pdlp, tolerance: 0.0001}
