# An ablation: each pair's subproblem as an LP, with no balancing.
_target_: baselines.lp.subproblems.SsdoLp
balanced: false
order: ${method.ssdo-authors.order}
band: ${method.ssdo-authors.band}
patience: ${method.ssdo-authors.patience}
time_limit: null
