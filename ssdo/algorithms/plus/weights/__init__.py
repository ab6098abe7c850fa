"""The search for whole weights, or few paths, that a switch can hold."""
