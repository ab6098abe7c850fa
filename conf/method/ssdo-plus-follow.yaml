# SSDO+, starting from its solution of the previous snapshot.
_target_: baselines.solver_free.Ssdo
method: ssdo-plus
gap: ${method.ssdo-plus.gap}
follows: true
