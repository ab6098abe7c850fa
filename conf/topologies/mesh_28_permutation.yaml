# A complete graph of 28 nodes, of unequal speeds; every route; synthetic permutation traffic.
nodes: 28
speeds: [1, 10, 40, 100, 400]
paths: all
traffic: permutation
