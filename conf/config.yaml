defaults:
  - _self_
  - scale: laptop
  - every_method  # each file in method/, under the key method.NAME
  - override hydra/job_logging: none

out: null  # the run folder; by default one under runs/ that is named after the config
seed: 0  # of synthetic traffic, failures, training and POP; never of the network or its paths
studies: {}  # filled by +exp=
metrics: null  # classes of your own, each as MODULE.CLASS
save_routings: false
dry_run: false  # true to print the plan, its downloads and a rough time, and run nothing

# Each of these, once set, replaces the experiment's own choice.
objective: null  # mlu, throughput, or a class of your own as MODULE.CLASS
topology: null  # a name or a list: from topologies/, k155_4, a TopoHub name, a file or a folder
methods: null  # names from method/, each with any @KEY=VALUE, or @SECONDS for its time_limit
snapshots: null  # how many test matrices; by default 100, 20 or 10, by the number of paths
reference: null  # lp, or bound to skip the LP
show: null  # the report's tables and figures, such as [score,p99,cdf]
train:
  topology: null  # what methods train on, in place of the topology; +train.paths=8 sets a key of it
scenario:  # Each takes a list too, and every combination is run.
  failures: null  # counts of links, shares below 1, or each for every cable in turn
  links: null  # those that fail, by their ends, as in [[a,b],[b,c]]
  pick: null  # random or busiest
  both_ways: null  # true to fail the reverse links too
  draws: null  # of random failures, on each matrix
  loss: null  # the share of its capacity that a failed link loses; 1 by default
  capacities: null  # after training, multiply each cable's by lognormal(0, this)
  paths: null  # after training, change to this number of shortest paths
  period: null  # seconds between snapshots; a routing stays until the next is ready
  error: null  # methods see each demand times a lognormal factor with this spread
  fluctuation: null  # multiples of the variance of each demand's changes
  unseen: null  # true to show methods only the matrices before the one that they route
  blind: null  # true to hide failures from methods, whose intact routing is then only rescaled
  load: null  # scale each matrix so that its optimal MLU is this
  group_size: null  # make every method's ratios whole weights that sum to at most this
  rounding: null  # by the rule nearest or wcmp
  in_order: null  # true to measure change, and to let a method go on from its own last routing

# And each of these replaces the topology's.
demands: null  # a file or folder
synthetic: null  # true if those demands are synthetic, false if measured
demand_model: null  # for SNDlib and files: directed, or undirected to route each demand both ways
traffic: null  # skewed, gravity, uniform, permutation, jobs, sparse, or varied around the one matrix
bursty: null  # true for a synthetic trace whose nodes all vary as the wildest measured ones do
paths: null  # a number, all, two-hop, tunnels or a file
edge_disjoint: null  # true for a number of paths that share no link
ties: null  # spread or lowest
tie_seed: null  # which of the paths that tie are taken; 0 by default
graph_seed: null  # of a random graph; 0 by default
weight: null  # the link attribute by which paths are short
capacity: null
interval: null
directed: null
decimal: null
encoding: null
test_share: null
# The readers' other choices are added by name, as in +reading.demand_unit=Mbps.

lp:
  backend: auto  # or gurobi, pulp, highs, pdlp
  algorithm: auto  # the faster on training snapshots; or ipm, or simplex
device: cpu  # or cuda, cuda:N

hydra:
  output_subdir: null
  run:
    dir: .
  job:
    chdir: false
  callbacks:
    slurm: {_target_: experiments.config.slurm.PassCoresToSrun}
