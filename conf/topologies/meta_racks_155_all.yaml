public: parsimon/cluster_a.json
paths: two-hop
