# SSDO+ with the shortest paths, within 1% of the least MLU.
_target_: baselines.solver_free.Ssdo
method: ssdo-plus
gap: ${method.ssdo-plus.gap}
prefer: short
slack: 0.01
weight: null
