"""SSDO+: a driver, and engines that move flow and link prices until the gap is proven."""
