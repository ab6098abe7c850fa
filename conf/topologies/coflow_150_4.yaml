public: coflow/FB2010-1Hr-150-0.txt
paths: 4
ties: lowest
