# @package _global_
# SSDO from DOTE-m's routing and from cold, and how far it is if it is stopped early.
studies:
  hot_start:
    topology: [meta_racks_155_4_varied, meta_racks_365_4_varied]
    methods: [dote-m, ssdo-hot, ssdo-hybrid, ssdo-authors, ssdo, ssdo-plus]
