_target_: baselines.solver_free.Ssdo
method: ssdo-plus
gap: 0.01
