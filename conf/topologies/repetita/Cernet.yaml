# REPETITA's Cernet; 4 paths; one synthetic matrix.
public: repetita/Cernet
paths: 4
synthetic: true
