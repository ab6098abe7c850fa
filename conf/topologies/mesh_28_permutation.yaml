nodes: 28
speeds: [1, 10, 40, 100, 400]
paths: all
traffic: permutation
