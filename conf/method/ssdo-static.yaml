_target_: baselines.solver_free.Ssdo
method: ssdo
order: static
time_limit: null
