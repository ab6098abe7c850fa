nodes: 367
paths: 4
ties: lowest
traffic: skewed
