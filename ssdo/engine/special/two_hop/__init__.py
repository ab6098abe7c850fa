"""SSDO+ over all two-hop paths, which are too many to list."""
