# REPETITA's rf1239; 4 paths; one synthetic matrix.
public: repetita/rf1239_real_hard
paths: 4
synthetic: true
