_target_: baselines.floors.IgpEcmp
weight: ${weight}  # a link attribute, or hops; by default the file's own metric, if it has one
