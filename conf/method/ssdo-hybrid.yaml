_target_: baselines.solver_free.Hybrid
method: ssdo
start: dote-m
time_limit: null
