_target_: baselines.lp.subproblems.SsdoLp
balanced: false
time_limit: null
