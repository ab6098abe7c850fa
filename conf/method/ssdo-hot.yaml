_target_: baselines.solver_free.Hot
method: ssdo
start: dote-m
time_limit: null
