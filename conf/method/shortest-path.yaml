# A floor: each pair on its first path.
_target_: baselines.floors.ShortestPath
