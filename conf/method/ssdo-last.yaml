_target_: baselines.forecast.solver_free.SsdoLast
gap: 0.001
time_limit: null
