# LP-all by the interior point method, only to SSDO+'s gap.
_target_: baselines.lp.exact.LpAll
form: detours
lp:
  backend: highs
  algorithm: ipm
  tolerance: ${method.ssdo-plus.gap}
