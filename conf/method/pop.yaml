# POP: the demands in random groups, each with an LP on its share of the capacity.
_target_: baselines.lp.pop.Pop
groups: 5
splitting: 0.0
form: detours
lp: ${lp}
