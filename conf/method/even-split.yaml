_target_: baselines.floors.EvenSplit
