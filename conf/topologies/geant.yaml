# GEANT, 22 nodes; FIGRET's 3 paths; a measured trace.
public: figret/GEANT
paths: tunnels
