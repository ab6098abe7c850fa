_target_: baselines.lp.all_routes.TreeLp
groups: null
gap: ${method.ssdo-plus.gap}
