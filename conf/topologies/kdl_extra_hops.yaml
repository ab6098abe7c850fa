# Kdl, 754 nodes; every route within 2 extra hops; synthetic gravity traffic.
public: teal/Kdl.json
paths: all
extra_hops: 2
traffic: gravity
