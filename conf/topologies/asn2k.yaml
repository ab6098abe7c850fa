public: teal/ASN2k.json
paths: 2
traffic: gravity
