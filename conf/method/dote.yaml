# DOTE, which learns to route the next matrix from earlier ones.
_target_: baselines.forecast.tuning.Tuned  # chooses from each list, on validation snapshots
method: {_target_: baselines.learned.history.Dote, _partial_: true}
budget: ${training.seconds}
window: [12, 1]
logarithm: [false, true]
width: 128
depth: 4
learning_rate: 0.001
batch: 32
head_start: 0.3
head_rate: 0.3
steps: ${training.steps}
seconds: ${training.seconds}
epochs: ${training.epochs}
patience: ${training.patience}
device: ${device}
