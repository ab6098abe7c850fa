# A complete graph of 155 nodes; all two-hop paths; synthetic jobs traffic with noise.
nodes: 155
paths: two-hop
traffic: jobs
noise: 0.25  # the spread of a lognormal factor on each demand
