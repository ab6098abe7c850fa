"""Column generation: SSDO+ over all routes, on the few paths that prices have asked for."""
