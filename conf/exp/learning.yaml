# @package _global_
# The learned methods beside their untrained networks and the floors.
studies:
  learning:
    topology: [meta_pod_db, meta_pod_web, meta_tor_db_4]
    methods: [dote-m, dote-m-untrained, teal, teal-direct, teal-untrained, even-split,
              shortest-path]
