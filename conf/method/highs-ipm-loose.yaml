_target_: baselines.lp.exact.LpAll
form: detours
lp:
  backend: highs
  algorithm: ipm
  tolerance: ${method.ssdo-plus.gap}
