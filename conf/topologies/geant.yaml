public: figret/GEANT
paths: tunnels
