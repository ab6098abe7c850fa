# SSDO+, to a proven 0.1%. It takes each of ssdo.solve's keywords.
_target_: baselines.solver_free.Ssdo
method: ssdo-plus
gap: 0.001
time_limit: null
prefer: null  # short or steady
weight: null  # the link attribute that short goes by
slack: 0.01
max_utilization: null
group_size: null
max_paths: null
