# Kdl, 754 nodes; 4 edge-disjoint paths; synthetic gravity traffic.
public: teal/Kdl.json
paths: 4
edge_disjoint: true
traffic: gravity
