# @package _global_
# The true network sizes, with few snapshots and short budgets.
snapshots_by_size: {small: 100, medium: 5, large: 3}  # under 20,000 paths, under 200,000, more
snapshots_by_study: {failures: 2, hot_start: 8}
training_snapshots: 200  # of synthetic traffic, a tenth of them for validation
training: {seconds: 30, epochs: 1000, patience: 20}
limits: {seconds: 120, prepare_seconds: 900, memory_gb: 16, give_up_after: 1}
bound: {gap: 0.0001, time_limit: 5}  # the reference where the LP does not finish
