# SSDO as in the paper's text: only links at the maximum, and a stop after one round with no gain.
_target_: baselines.solver_free.Ssdo
method: ssdo
band: 0.0
patience: 1
