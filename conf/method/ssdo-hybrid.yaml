# ssdo-hot and a cold SSDO in two threads; the better result stands.
_target_: baselines.solver_free.Hybrid
method: ssdo
start: dote-m
order: ${method.ssdo-authors.order}
band: ${method.ssdo-authors.band}
patience: ${method.ssdo-authors.patience}
time_limit: null
