# UsCarrier, 158 nodes; 4 edge-disjoint paths; synthetic gravity traffic.
public: teal/UsCarrier.json
paths: 4
edge_disjoint: true
traffic: gravity
