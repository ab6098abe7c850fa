public: figret/Facebook_pod_a
paths: two-hop
