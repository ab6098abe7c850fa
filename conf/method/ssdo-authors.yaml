# SSDO as in the authors' code: their queue and start, and a stop after one round with no gain.
_target_: baselines.solver_free.Ssdo
method: ssdo
order: authors
band: 0.000001  # they compare utilisations to six places
patience: 1
time_limit: null
