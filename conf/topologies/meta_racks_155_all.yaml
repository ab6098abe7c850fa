# Meta's 155 racks; all two-hop paths; one measured matrix.
public: parsimon/cluster_a.json
paths: two-hop
