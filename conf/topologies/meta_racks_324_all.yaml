# Meta's 324 racks; all two-hop paths; one measured matrix.
public: parsimon/cluster_b.json
paths: two-hop
