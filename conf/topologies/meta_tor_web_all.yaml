# A complete graph of 367 nodes; all two-hop paths; synthetic skewed traffic.
nodes: 367
paths: two-hop
traffic: skewed
