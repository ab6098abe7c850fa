regular: [128, 8]  # nodes, and links at each
paths: 8
traffic: uniform
