# A floor: an equal split over all candidate paths.
_target_: baselines.floors.EvenSplit
