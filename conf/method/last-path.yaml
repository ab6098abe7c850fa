# Each pair on its last path, which on the paper's ring is the deadlock.
_target_: baselines.floors.LastPath
