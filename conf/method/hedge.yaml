# An LP for the next matrix that limits what any one path may carry.
_target_: baselines.forecast.tuning.Tuned  # chooses from each list, on validation snapshots
method: {_target_: baselines.forecast.hedging.Hedge, _partial_: true}
budget: ${training.seconds}
window: [12, 1, 3, 48]
spread: [0.5, 0.1, 0.25, 0.75]
interior: [false, true]
