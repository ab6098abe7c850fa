"""Which routes are allowed: how each kind fills a pool, adds cheaper paths, and is written out."""
