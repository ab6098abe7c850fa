# SSDO+, started in the ring's deadlock.
_target_: baselines.solver_free.Hot
method: ssdo-plus
start: last-path
