# An ablation: every pair in every round.
_target_: baselines.solver_free.Ssdo
method: ssdo
order: static
patience: ${method.ssdo-authors.patience}
time_limit: null
