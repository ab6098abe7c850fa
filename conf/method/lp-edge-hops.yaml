_target_: baselines.lp.all_routes.EdgeLp
trees: hops
lp: ${method.lp-edge-unperturbed.lp}
