_target_: baselines.learned.dote.DoteM
trained: false
device: ${device}
