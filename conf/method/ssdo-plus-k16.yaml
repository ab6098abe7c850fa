_target_: baselines.solver_free.KShortest
k: 16
gap: ${method.ssdo-plus.gap}
tie_seed: ${tie_seed}
