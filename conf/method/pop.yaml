_target_: baselines.lp.pop.Pop
groups: 5
splitting: 0.0
form: detours
lp: ${lp}
