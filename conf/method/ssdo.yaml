_target_: baselines.solver_free.Ssdo
method: ssdo
band: 0.01
patience: 3
time_limit: null
