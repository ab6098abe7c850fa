# Meta's 324 racks; all two-hop paths; one measured matrix with synthetic noise.
public: parsimon/cluster_b.json
paths: two-hop
noise: 0.25
