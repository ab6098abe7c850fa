"""Engines that are much faster than the pool on one kind of problem."""
