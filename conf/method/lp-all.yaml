# The exact LP over all demands.
_target_: baselines.lp.exact.LpAll
form: detours
lp: ${lp}
