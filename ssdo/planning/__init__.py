"""A planner's questions: the IGP, a routing's score, the bottleneck and failures."""
