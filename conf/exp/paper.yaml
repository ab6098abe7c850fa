# @package _global_
# The whole evaluation, with one report that judges the paper's claims.
defaults: [compare, failures, fluctuation, wan, convergence, hot_start, ablation, deadlock,
           instances, opponents, measured, learning, _self_]
lp: {backend: highs}
limits: {seconds: 60}
studies:
  # LP-all and POP finish no matrix here, and take ten minutes to show it. `+exp=wan` has them.
  wan_slowest:
    methods: [lp-lazy, lp-top, dote-m, teal, fixed-routing, ssdo-authors, ssdo, ssdo-literal,
              ssdo-plus, ecmp, shortest-path]
    limits: {seconds: 120}
