"""Candidate paths: explicit lists, and the implicit set of all one- and two-hop paths."""
