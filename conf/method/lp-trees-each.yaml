# lp-trees, with a mix of its own for each source.
_target_: baselines.lp.all_routes.TreeLp
groups: null
gap: ${method.ssdo-plus.gap}
