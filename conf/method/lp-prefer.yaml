# Two LPs with generated rows: the least MLU, and then the least cost within the slack.
_target_: baselines.lp.preferring.PreferringLp
prefer: short  # or steady, with follows
follows: false
slack: 0.01
lp: {backend: highs, algorithm: simplex}
