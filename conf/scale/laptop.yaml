# @package _global_
# The true network sizes, with fewer snapshots and short budgets.
snapshots_by_size: {small: 100, medium: 20, large: 10}  # under 20,000 paths, under 200,000, more
snapshots_by_study: {failures: 5, slowest: 3, forecast: 500}
training_snapshots: 200  # of synthetic traffic, a tenth of them for validation
# Training takes a number of steps that suits the network. The seconds are only a guard.
training: {steps: auto, seconds: 300, epochs: 1000, patience: 20}
# For each method: seconds for a matrix, seconds to prepare, and memory, which under Slurm or in a
# container is at most 90% of what the job has left. After give_up_after timeouts from the start, it
# is not tried again on that topology. After total_seconds, its other rows are skipped.
limits: {seconds: 120, prepare_seconds: 900, memory_gb: 16, give_up_after: 1,
         total_seconds: null}
bound: {gap: 0.0001, time_limit: 5}  # the reference where the LP does not finish
