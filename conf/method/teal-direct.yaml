# Teal's network, trained on the gradient of the MLU itself.
_target_: baselines.learned.teal.Teal
layers: 6
training: direct
learning_rate: 0.003
batch: 20
seconds: ${training.seconds}
epochs: ${training.epochs}
patience: ${training.patience}
device: ${device}
