# SSDO+ as the latest release has it. It needs git and this project's history, or a `checkout`.
_target_: baselines.release.Release
commit: b1c9217
checkout: null
gap: ${method.ssdo-plus.gap}
time_limit: 30
