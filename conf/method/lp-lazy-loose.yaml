# The strongest LP for throughput: generated rows and columns, until SSDO+'s gap is proven.
_target_: baselines.lp.exact.LpAll
form: lazy
lp: {backend: highs, tolerance: "${method.ssdo-plus.gap}", highs: {presolve: "off"}}
