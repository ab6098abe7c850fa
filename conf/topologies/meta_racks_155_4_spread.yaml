# Meta's 155 racks; 4 paths, with ties spread; one measured matrix.
public: parsimon/cluster_a.json
paths: 4
ties: spread
