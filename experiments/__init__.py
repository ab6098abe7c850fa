"""The benchmark: `python -m experiments.run +exp=...`. See docs/experiments.md."""
