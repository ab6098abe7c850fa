# ASN2k, 1,739 nodes; 2 paths; synthetic gravity traffic.
public: teal/ASN2k.json
paths: 2
traffic: gravity
