# REPETITA's Cogentco; 4 paths; one synthetic matrix.
public: repetita/Cogentco
paths: 4
synthetic: true
