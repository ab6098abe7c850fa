"""The engines that choose, of the routings under a given MLU, the shortest or the steadiest."""
