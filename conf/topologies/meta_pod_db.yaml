# Meta's 4 PoDs of databases; all two-hop paths; a measured trace.
public: figret/Facebook_pod_a
paths: two-hop
