# An ablation: each pair's subproblem as an LP.
_target_: baselines.lp.subproblems.SsdoLp
balanced: true
order: ${method.ssdo-authors.order}
band: ${method.ssdo-authors.band}
patience: ${method.ssdo-authors.patience}
time_limit: null
