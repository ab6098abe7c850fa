public: parsimon/cluster_c.json
paths: two-hop
