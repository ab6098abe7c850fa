"""The least cost on paths, with a limit on each link. Throughput and the preferences share it."""
