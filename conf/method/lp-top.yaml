_target_: baselines.lp.exact.LpTop
share: 0.2
form: detours
lp: ${lp}
