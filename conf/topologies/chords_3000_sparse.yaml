# A ring of 3,000 nodes with chords, of unequal speeds; every route; synthetic sparse traffic.
chords: [3000, 1500]  # the nodes of a ring, and random cables across it
speeds: [10, 40, 100]
paths: all
traffic: sparse
