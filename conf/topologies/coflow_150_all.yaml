# 150 racks; all two-hop paths; coflows, synthesised from a measured trace.
public: coflow/FB2010-1Hr-150-0.txt
paths: two-hop
