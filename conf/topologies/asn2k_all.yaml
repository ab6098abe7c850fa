# ASN2k, 1,739 nodes; every route; synthetic gravity traffic.
public: teal/ASN2k.json
paths: all
traffic: gravity
