# @package _global_
# The learned methods beside their untrained networks and the floors.
studies:
  learning:
    title: Learned methods and the floors
    show: [score, dots]
    topology: [meta_pod_web, meta_racks_155_4_varied, uscarrier]
    methods: [dote-m, dote-m-untrained, teal, teal-direct, teal-untrained, fixed-routing,
              even-split, ecmp, shortest-path]
