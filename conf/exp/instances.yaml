# @package _global_
# What the choice of paths and of traffic decides: spread ties, and bursty nodes.
studies:
  instances:
    title: Other paths and traffic
    show: [score, bars]
    topology: [meta_racks_155_4_spread_varied, meta_racks_365_4_spread_varied,
               meta_racks_155_4_bursty, uscarrier_bursty, kdl_bursty]
    methods: [lp-top, pop, fixed-routing, ssdo-authors, ssdo, ssdo-literal, ssdo-plus, ecmp,
              shortest-path]
