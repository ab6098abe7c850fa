"""SSDO+ over listed paths, which works only on the part of the network that is in trouble."""
