_target_: baselines.lp.exact.LpAll
lp: {backend: highs, algorithm: simplex}
