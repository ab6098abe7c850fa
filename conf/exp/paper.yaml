# @package _global_
# The whole evaluation, with one report that judges the paper's claims.
defaults: [compare, measured, failures, fluctuation, wan, convergence, hot_start, ablation,
           deadlock, learning, _self_]
lp: {backend: highs}
studies:
  compare:  # SSDO/LP and SSDO/LP-m run where the paper has them, in the ablation
    methods: [lp-all, lp-lazy, lp-top, lp-top-lazy, pop, pop-lazy, dote-m, teal, teal-direct,
              fixed-routing, ssdo, ssdo-plus, ssdo-hot, ssdo-hybrid, ssdo-static, ecmp,
              shortest-path]
  # These two show only MLUs, and LP-lazy's are LP-all's in far less time.
  failures:
    methods: &by_mlu [lp-lazy, lp-top, pop, dote-m, teal, teal-direct, fixed-routing, ssdo,
                      ssdo-plus]
  fluctuation:
    methods: *by_mlu
