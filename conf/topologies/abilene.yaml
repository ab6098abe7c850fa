# Abilene, 12 nodes; 4 paths; a measured trace.
public: abilene
paths: 4
