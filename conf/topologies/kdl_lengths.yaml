# Kdl, 754 nodes, with random lengths; every route; synthetic gravity traffic.
public: teal/Kdl.json
paths: all
lengths: [1, 20]  # the range of each link's `length`
traffic: gravity
