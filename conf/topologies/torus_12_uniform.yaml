torus: [12, 12]  # rows and columns
paths: 8
traffic: uniform
