public: parsimon/cluster_b.json
paths: two-hop
