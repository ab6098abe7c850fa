"""SSDO+ for a window of matrices that share one routing."""
