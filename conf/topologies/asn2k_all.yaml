public: teal/ASN2k.json
paths: all
traffic: gravity
