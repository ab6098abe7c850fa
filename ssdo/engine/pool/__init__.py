"""Commodities, their paths and the flows on them, with the passes that every problem makes."""
