nodes: 155
paths: two-hop
traffic: skewed
