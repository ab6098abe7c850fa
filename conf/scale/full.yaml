# @package _global_
# For a large machine.
snapshots_by_size: {small: 2500, medium: 200, large: 50}
snapshots_by_study: {failures: 50, slowest: 50, forecast: 2500}
training_snapshots: 3000
training: {steps: 20000, seconds: 7200, epochs: 1000, patience: 50}
limits: {seconds: 7200, prepare_seconds: 14400, memory_gb: null, give_up_after: 3,
         total_seconds: null}
bound: {gap: 0.00001, time_limit: 600}
