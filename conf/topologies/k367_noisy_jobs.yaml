# A complete graph of 367 nodes; all two-hop paths; synthetic jobs traffic with noise.
nodes: 367
paths: two-hop
traffic: jobs
noise: 0.25
