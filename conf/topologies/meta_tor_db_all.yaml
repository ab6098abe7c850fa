# A complete graph of 155 nodes; all two-hop paths; synthetic skewed traffic.
nodes: 155
paths: two-hop
traffic: skewed
