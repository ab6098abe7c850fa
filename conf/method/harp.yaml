# HARP, a learned method whose weights suit any network.
_target_: baselines.learned.harp.Harp
graph_layers: 3
transformer_layers: 2
hidden_layers: 1
adjustments: 14
learning_rate: 0.007
batch: 2
steps: ${training.steps}
seconds: ${training.seconds}
epochs: ${training.epochs}
patience: ${training.patience}
device: ${device}
