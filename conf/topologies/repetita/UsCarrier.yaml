# REPETITA's UsCarrier; 4 paths; one synthetic matrix.
public: repetita/UsCarrier
paths: 4
synthetic: true
