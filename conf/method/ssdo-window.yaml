# SSDO+ on a window of past matrices, for the next one.
_target_: baselines.forecast.tuning.Tuned  # chooses from each list, on validation snapshots
method: {_target_: baselines.forecast.solver_free.SsdoWindow, _partial_: true}
budget: ${training.seconds}
window: [12, 1, 3, 6, 25, 50, 100, 200, 400, 800]
gap: 0.001
time_limit: null
group_size: null
max_paths: null
