# @package _global_
# Every method on the paper's six data centre settings, and on the coflow trace.
studies:
  compare:
    topology: [meta_pod_db, meta_pod_web, meta_racks_155_4_varied, meta_racks_365_4_varied,
               meta_racks_155_all_varied, meta_racks_365_all_varied, coflow_150_4, coflow_150_all]
    methods: [lp-all, lp-lazy, lp-top, pop, dote-m, teal, fixed-routing, ssdo-authors, ssdo,
              ssdo-literal, ssdo-plus, ecmp, igp-ecmp, shortest-path]
