# REPETITA's rf1755; 4 paths; one synthetic matrix.
public: repetita/rf1755_real_hard
paths: 4
synthetic: true
