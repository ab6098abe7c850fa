# Teal's network, trained on the gradient of a soft maximum of the utilisations.
_target_: baselines.learned.teal.Teal
layers: 6
training: soft
learning_rate: 0.000001
batch: 20
head_start: 0.8
head_rate: 0.05
steps: ${training.steps}
seconds: ${training.seconds}
epochs: ${training.epochs}
patience: ${training.patience}
device: ${device}
