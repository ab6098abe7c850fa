# A floor: ECMP at each hop, as routers do, and not held to the candidate paths.
_target_: baselines.floors.IgpEcmp
weight: ${weight}  # a link attribute, or hops; by default the file's own metric, if it has one
