public: coflow/FB2010-1Hr-150-0.txt
paths: two-hop
