# A complete graph of 367 nodes; 4 paths; synthetic skewed traffic.
nodes: 367
paths: 4
ties: lowest
traffic: skewed
