_target_: baselines.floors.LastPath
