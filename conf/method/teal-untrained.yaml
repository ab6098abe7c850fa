_target_: baselines.learned.teal.Teal
trained: false
device: ${device}
