"""The rules for link prices. Each steers the prices of a pool, and scores and bounds its flows."""
