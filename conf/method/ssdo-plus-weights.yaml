# SSDO+, and then a search for whole weights of the scenario's group size.
_target_: baselines.solver_free.Ssdo
method: ssdo-plus
gap: ${method.ssdo-plus.gap}
fits: true
max_paths: null
