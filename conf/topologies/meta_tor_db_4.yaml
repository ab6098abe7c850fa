nodes: 155
paths: 4
ties: lowest
traffic: skewed
