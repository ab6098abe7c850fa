public: repetita/rf1239_real_hard
paths: 4
edge_disjoint: true
synthetic: true
