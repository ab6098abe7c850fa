# LP-all by the simplex method.
_target_: baselines.lp.exact.LpAll
form: detours
lp: {backend: highs, algorithm: simplex}
