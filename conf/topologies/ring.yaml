# The paper's ring of 8 nodes, on which SSDO can stall; one synthetic matrix.
ring: 8
