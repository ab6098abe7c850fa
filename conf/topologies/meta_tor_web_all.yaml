nodes: 367
paths: two-hop
traffic: skewed
