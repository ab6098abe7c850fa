# @package _global_
# Satisfied demand against time, against the scale of the traffic, and under failures.
objective: throughput
reference: bound
lp: {backend: highs}
method: {ssdo-plus: {gap: 0.0001}}
limits: {seconds: 60}
studies:
  throughput_b4:  # Teal's own setting
    view: throughput
    topology: [b4]
    methods: &all [lp-all, lp-lazy-loose, lp-top-lazy, pop-lazy, dote-m, teal, ssdo-plus, shortest-path]
