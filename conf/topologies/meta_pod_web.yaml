public: figret/Facebook_pod_b
paths: two-hop
