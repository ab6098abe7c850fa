_target_: baselines.lp.exact.LpAll
lp: {backend: highs, algorithm: ipm, tolerance: 0.001}
