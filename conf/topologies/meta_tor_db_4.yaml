nodes: 155
paths: 4
traffic: skewed
