public: parsimon/cluster_c.json
paths: 4
ties: lowest
