# Teal, a learned method: a graph network and one policy that all pairs share.
_target_: baselines.learned.teal.Teal
layers: 6
training: coma
samples: 5
reward: busiest
spread: 0.2
learning_rate: 0.000001
batch: 20
head_start: 0.8
head_rate: 0.05
steps: ${training.steps}
seconds: ${training.seconds}
epochs: ${training.epochs}
patience: ${training.patience}
device: ${device}
