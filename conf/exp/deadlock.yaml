# @package _global_
# The paper's ring, on which SSDO can stall and SSDO+ cannot.
studies:
  deadlock:
    topology: [ring]
    methods: [lp-all, ssdo, ssdo-from-last, ssdo-plus, ssdo-plus-from-last]
