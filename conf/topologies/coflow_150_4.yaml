# 150 racks; 4 paths; coflows, synthesised from a measured trace.
public: coflow/FB2010-1Hr-150-0.txt
paths: 4
ties: lowest
