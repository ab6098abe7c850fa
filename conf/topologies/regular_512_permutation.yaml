# A random graph of 512 nodes with 12 links each; every route; synthetic permutation traffic.
regular: [512, 12]  # nodes, and links at each
paths: all
traffic: permutation
