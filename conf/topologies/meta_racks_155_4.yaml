# Meta's 155 racks; 4 paths; one measured matrix.
public: parsimon/cluster_a.json
paths: 4
ties: lowest
