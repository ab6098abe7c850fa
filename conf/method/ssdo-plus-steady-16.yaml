# The least change in weights that sum to at most 16, within 5% of the least MLU that they allow.
_target_: baselines.solver_free.Ssdo
method: ssdo-plus
gap: ${method.ssdo-plus.gap}
prefer: steady
slack: 0.05
group_size: 16
follows: true
