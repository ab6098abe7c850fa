# A 12 by 12 torus; 8 paths; synthetic uniform traffic.
torus: [12, 12]  # rows and columns
paths: 8
traffic: uniform
