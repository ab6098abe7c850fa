public: teal/UsCarrier.json
paths: 4
edge_disjoint: true
traffic: gravity
