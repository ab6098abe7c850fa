# A complete graph of 155 nodes, of unequal speeds; all two-hop paths; synthetic permutation traffic.
nodes: 155
speeds: [1, 2, 4]
paths: two-hop
traffic: permutation
