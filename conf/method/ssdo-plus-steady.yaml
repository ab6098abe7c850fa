# SSDO+ with the least change from its last routing, within 1% of the least MLU.
_target_: baselines.solver_free.Ssdo
method: ssdo-plus
gap: ${method.ssdo-plus.gap}
prefer: steady
slack: 0.01
follows: true
group_size: null
