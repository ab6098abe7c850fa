_target_: baselines.solver_free.Hot
method: ssdo-plus
start: last-path
