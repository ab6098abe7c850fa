ring: 8
