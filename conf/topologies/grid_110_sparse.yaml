# A 110 by 110 grid of unequal speeds; every route; synthetic sparse traffic.
grid: [110, 110]  # rows and columns
speeds: [10, 40, 100]
paths: all
traffic: sparse
zones: [800, 50000]  # nodes, and the demands among them
