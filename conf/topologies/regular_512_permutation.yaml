regular: [512, 12]  # nodes, and links at each
paths: all
traffic: permutation
