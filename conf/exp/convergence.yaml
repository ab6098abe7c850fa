# @package _global_
# How fast the error falls during a solve.
studies:
  convergence:
    topology: [meta_racks_155_4_varied, meta_racks_365_4_varied, meta_racks_155_all_varied,
               meta_racks_365_all_varied]
    methods: [ssdo-authors, ssdo, ssdo-plus]
