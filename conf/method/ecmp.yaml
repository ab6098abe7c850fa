# A floor: an equal split over the candidate paths of fewest hops.
_target_: baselines.floors.Ecmp
