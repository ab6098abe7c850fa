"""SSDO and SSDO+, each written once over a workspace that hides the form of the paths."""
