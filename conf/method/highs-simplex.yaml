_target_: baselines.lp.exact.LpAll
form: detours
lp: {backend: highs, algorithm: simplex}
