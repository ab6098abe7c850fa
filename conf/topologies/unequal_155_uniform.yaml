# A complete graph of 155 nodes, of unequal speeds; all two-hop paths; synthetic uniform traffic.
nodes: 155
speeds: [1, 2, 4]
paths: two-hop
traffic: uniform
