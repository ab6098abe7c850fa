_target_: baselines.lp.exact.LpTop
share: 0.2
lp: ${lp}
