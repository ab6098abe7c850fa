# REPETITA's rf6461; 4 paths; one synthetic matrix.
public: repetita/rf6461_real_hard
paths: 4
synthetic: true
