# SSDO+, to a proven 1%.
_target_: baselines.solver_free.Ssdo
method: ssdo-plus
gap: 0.01
