# REPETITA's rf3257; 4 paths; one synthetic matrix.
public: repetita/rf3257_real_hard
paths: 4
synthetic: true
