# A complete graph of 155 nodes; 4 paths; synthetic skewed traffic.
nodes: 155
paths: 4
ties: lowest
traffic: skewed
