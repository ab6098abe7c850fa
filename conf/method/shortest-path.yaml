_target_: baselines.floors.ShortestPath
