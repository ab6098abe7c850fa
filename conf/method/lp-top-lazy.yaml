# LP-top with constraint generation: stronger than the paper's baseline.
_target_: baselines.lp.exact.LpTop
share: ${method.lp-top.share}
form: lazy
lp: {backend: highs}
