"""The engines that carry the most traffic: the method of multipliers, with a cost for dropping."""
