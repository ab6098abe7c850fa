# Meta's 365 racks; 4 paths; one measured matrix.
public: parsimon/cluster_c.json
paths: 4
ties: lowest
