"""Hydra's configs. This is a package so that the wheel ships them."""
