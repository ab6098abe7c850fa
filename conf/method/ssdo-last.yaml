# SSDO+ on the last matrix, for the next one.
# A window of one, so that a longer window differs from it in nothing else.
_target_: baselines.forecast.solver_free.SsdoWindow
window: 1
gap: 0.001
time_limit: null
