_target_: baselines.lp.exact.LpAll
form: detours
lp: ${lp}
