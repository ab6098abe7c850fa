# Kdl, 754 nodes; 2 paths; synthetic gravity traffic.
public: teal/Kdl.json
paths: 2
traffic: gravity
