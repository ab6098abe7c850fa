# SSDO from the routing of the method start, whose time counts.
_target_: baselines.solver_free.Hot
method: ssdo
start: dote-m
order: ${method.ssdo-authors.order}
band: ${method.ssdo-authors.band}
patience: ${method.ssdo-authors.patience}
time_limit: null
