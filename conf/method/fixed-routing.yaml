# A floor: the best single routing that we find for the training matrices.
_target_: baselines.floors.FixedRouting
gap: 0.001
