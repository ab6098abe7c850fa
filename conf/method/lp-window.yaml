# The strongest LP for a window of past matrices: it stays in HiGHS as the window moves.
_target_: baselines.forecast.rolling.WindowLp
window: 100
margin: 0.03
