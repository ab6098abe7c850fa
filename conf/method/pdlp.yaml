# LP-all by PDLP, a first-order solver.
# Its MLU can end ten times the tolerance above the optimum.
_target_: baselines.lp.exact.LpAll
form: detours
lp: {backend: pdlp, tolerance: 0.00002}
