# REPETITA's rf1221; 4 paths; one synthetic matrix.
public: repetita/rf1221_real_hard
paths: 4
synthetic: true
