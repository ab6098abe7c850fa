# The least MLU for the scenario's group size, or the best that HiGHS has at the time limit.
_target_: baselines.lp.milp.Milp
gap: 0.001
time_limit: 10
hot: true  # It starts from our search, without which it can end above it.
