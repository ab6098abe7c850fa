# DOTE-m's network with its first weights.
_target_: baselines.learned.dote.DoteM
trained: false
device: ${device}
