_target_: baselines.solver_free.Hot
method: ssdo
start: last-path
