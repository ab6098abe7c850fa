_target_: baselines.floors.FixedRouting
gap: 0.001
