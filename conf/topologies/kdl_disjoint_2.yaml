public: teal/Kdl.json
paths: 2
edge_disjoint: true
traffic: gravity
