public: teal/Kdl.json
paths: 4
edge_disjoint: true
traffic: gravity
