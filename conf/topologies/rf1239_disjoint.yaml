# REPETITA's rf1239; 4 edge-disjoint paths; one synthetic matrix.
public: repetita/rf1239_real_hard
paths: 4
edge_disjoint: true
synthetic: true
