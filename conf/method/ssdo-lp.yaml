_target_: baselines.lp.subproblems.SsdoLp
balanced: true
time_limit: null
