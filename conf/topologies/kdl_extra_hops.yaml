public: teal/Kdl.json
paths: all
extra_hops: 2
traffic: gravity
