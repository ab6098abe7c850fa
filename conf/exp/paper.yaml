# @package _global_
# The whole evaluation, with one report that judges the paper's claims.
defaults: [compare, failures, fluctuation, wan, convergence, hot_start, ablation, deadlock,
           instances, opponents, measured, learning, _self_]
lp: {backend: highs}
limits: {seconds: 60}
studies:
  wan_slowest: {limits: {seconds: 120}}
