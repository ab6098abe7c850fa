nodes: 155
speeds: [1, 2, 4]
paths: two-hop
traffic: uniform
