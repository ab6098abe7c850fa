public: teal/UsCarrier.json
paths: 4
traffic: gravity
