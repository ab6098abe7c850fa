# DOTE-m, a learned method: dense layers from the matrix to every path.
_target_: baselines.learned.dote.DoteM
width: 128
depth: 4
learning_rate: 0.001
batch: 32
head_start: 0.6
head_rate: 0.3
steps: ${training.steps}
seconds: ${training.seconds}
epochs: ${training.epochs}
patience: ${training.patience}
device: ${device}
