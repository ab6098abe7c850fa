# REPETITA's synth50; 4 paths; one synthetic matrix.
public: repetita/synth50_opt_hard
paths: 4
synthetic: true
