"""The front doors, which check what is asked and run its stages."""
