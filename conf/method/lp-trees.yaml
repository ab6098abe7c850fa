# For paths=all: an LP that mixes shortest-path trees, and generates its rows and columns.
_target_: baselines.lp.all_routes.TreeLp
groups: 2
gap: ${method.ssdo-plus.gap}
