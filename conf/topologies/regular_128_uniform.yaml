# A random graph of 128 nodes with 8 links each; 8 paths; synthetic uniform traffic.
regular: [128, 8]  # nodes, and links at each
paths: 8
traffic: uniform
