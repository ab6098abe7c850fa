public: parsimon/cluster_b.json
paths: 4
ties: lowest
