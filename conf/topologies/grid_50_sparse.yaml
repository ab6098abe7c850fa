# A 50 by 50 grid of unequal speeds; every route; synthetic sparse traffic.
grid: [50, 50]  # rows and columns
speeds: [10, 40, 100]
paths: all
traffic: sparse
zones: [400, 20000]  # nodes, and the demands among them
