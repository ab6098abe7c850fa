# Meta's 8 PoDs of web servers; all two-hop paths; a measured trace.
public: figret/Facebook_pod_b
paths: two-hop
