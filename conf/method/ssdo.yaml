# The paper's SSDO, with our rules for its queue and its stop.
_target_: baselines.solver_free.Ssdo
method: ssdo
band: 0.01
patience: 3
time_limit: null
