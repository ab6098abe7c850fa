# With paths=all, SSDO+ on only the k shortest paths of each pair.
_target_: baselines.solver_free.KShortest
k: 4
gap: ${method.ssdo-plus.gap}
tie_seed: ${tie_seed}
