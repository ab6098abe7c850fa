public: parsimon/cluster_a.json
paths: 4
ties: lowest
