# REPETITA's GtsCe; 4 paths; one synthetic matrix.
public: repetita/GtsCe
paths: 4
synthetic: true
