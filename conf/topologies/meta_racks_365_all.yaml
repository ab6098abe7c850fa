# Meta's 365 racks; all two-hop paths; one measured matrix.
public: parsimon/cluster_c.json
paths: two-hop
