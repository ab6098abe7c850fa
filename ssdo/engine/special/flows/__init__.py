"""SSDO+ over every route of a network."""
