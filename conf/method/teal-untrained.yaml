# Teal's network with its first weights.
_target_: baselines.learned.teal.Teal
trained: false
device: ${device}
