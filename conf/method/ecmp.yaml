_target_: baselines.floors.Ecmp
