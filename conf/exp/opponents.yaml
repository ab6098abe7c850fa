# @package _global_
# The strongest forms of the paper's baselines, on its main setting.
studies:
  opponents:
    title: The strongest forms of the baselines
    show: [score, time, solver_time]
    topology: [meta_racks_365_4_varied]
    methods: [lp-all, lp-lazy, lp-top, lp-top-lazy, pop, pop-lazy, dote-m, teal, teal-direct,
              fixed-routing, ssdo-authors, ssdo-plus]
