# UsCarrier, 158 nodes; 4 paths; synthetic gravity traffic.
public: teal/UsCarrier.json
paths: 4
traffic: gravity
