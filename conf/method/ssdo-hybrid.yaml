_target_: baselines.solver_free.Hybrid
method: ssdo
start: dote-m
order: ${method.ssdo-authors.order}
band: ${method.ssdo-authors.band}
patience: ${method.ssdo-authors.patience}
time_limit: null
