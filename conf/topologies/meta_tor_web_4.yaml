nodes: 367
paths: 4
traffic: skewed
