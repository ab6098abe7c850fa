# Constraint generation: the exact optimum, from LPs that have only the links that matter.
_target_: baselines.lp.exact.LpAll
form: lazy
lp: {backend: highs}
