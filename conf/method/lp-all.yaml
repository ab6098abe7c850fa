_target_: baselines.lp.exact.LpAll
lp: ${lp}
