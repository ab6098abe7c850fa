# Predict the next matrix by regression, and solve its LP.
_target_: baselines.forecast.tuning.Tuned  # chooses from each list, on validation snapshots
method: {_target_: baselines.forecast.prediction.PredictLp, _partial_: true}
budget: ${training.seconds}
window: [12, 3, 48]
interior: [false, true]
