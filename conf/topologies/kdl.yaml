public: teal/Kdl.json
paths: 2
traffic: gravity
