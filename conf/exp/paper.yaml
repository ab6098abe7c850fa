# @package _global_
# The whole evaluation, with one report that judges the paper's claims.
defaults: [compare, failures, fluctuation, wan, convergence, hot_start, ablation, deadlock,
           learning, _self_]
lp: {backend: highs}
