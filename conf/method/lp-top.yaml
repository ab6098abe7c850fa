# An LP for the largest demands, with the rest on their shortest paths.
_target_: baselines.lp.exact.LpTop
share: 0.2
form: detours
lp: ${lp}
