_target_: baselines.solver_free.KShortest
k: 2
gap: ${method.ssdo-plus.gap}
tie_seed: ${tie_seed}
