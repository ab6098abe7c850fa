# POP with constraint generation in each group's LP: stronger than the paper's baseline.
_target_: baselines.lp.pop.Pop
groups: ${method.pop.groups}
splitting: ${method.pop.splitting}
form: lazy
lp: {backend: highs}
