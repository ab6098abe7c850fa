# Meta's 324 racks; 4 paths; one measured matrix.
public: parsimon/cluster_b.json
paths: 4
ties: lowest
