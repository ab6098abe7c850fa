# Kdl, 754 nodes; 2 edge-disjoint paths; synthetic gravity traffic.
public: teal/Kdl.json
paths: 2
edge_disjoint: true
traffic: gravity
