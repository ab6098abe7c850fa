defaults:
  - _self_
  - scale: laptop
  - method@method.dote-m-untrained: dote-m-untrained
  - method@method.dote-m: dote-m
  - method@method.ecmp: ecmp
  - method@method.even-split: even-split
  - method@method.fixed-routing: fixed-routing
  - method@method.highs-ipm-loose: highs-ipm-loose
  - method@method.highs-ipm: highs-ipm
  - method@method.highs-simplex: highs-simplex
  - method@method.last-path: last-path
  - method@method.lp-all: lp-all
  - method@method.lp-lazy: lp-lazy
  - method@method.lp-top: lp-top
  - method@method.pdlp: pdlp
  - method@method.pop: pop
  - method@method.shortest-path: shortest-path
  - method@method.ssdo-from-last: ssdo-from-last
  - method@method.ssdo-hot: ssdo-hot
  - method@method.ssdo-hybrid: ssdo-hybrid
  - method@method.ssdo-literal: ssdo-literal
  - method@method.ssdo-lp-m: ssdo-lp-m
  - method@method.ssdo-lp: ssdo-lp
  - method@method.ssdo-plus-follow: ssdo-plus-follow
  - method@method.ssdo-plus-from-last: ssdo-plus-from-last
  - method@method.ssdo-plus-loose: ssdo-plus-loose
  - method@method.ssdo-plus: ssdo-plus
  - method@method.ssdo-static: ssdo-static
  - method@method.ssdo: ssdo
  - method@method.teal-direct: teal-direct
  - method@method.teal-untrained: teal-untrained
  - method@method.teal: teal
  - override hydra/job_logging: none

out: null  # the run folder; by default one under runs/ that is named after the config
seed: 0
studies: {}  # filled by +exp=

# Each of these, once set, replaces the experiment's own choice.
topology: null  # a name or a list: from topologies/, k155_4, a TopoHub name, a file or a folder
methods: null  # names from method/; NAME@SECONDS sets that method's time_limit
snapshots: null
reference: null  # lp, or bound to skip the LP
scenario:
  failures: null  # counts of links, or shares below 1
  pick: null  # random or busiest
  both_ways: null
  fluctuation: null  # multiples of the variance of each demand's changes

# And each of these replaces the topology's.
demands: null  # a file or folder
synthetic: null  # true if those demands are synthetic
traffic: null  # skewed, gravity, uniform, permutation, or varied around the one matrix
paths: null  # a number, two-hop, tunnels or a file
ties: null  # spread or lowest
weight: null
capacity: null
interval: null
directed: null
decimal: null
encoding: null
test_share: null

lp:
  backend: auto  # or gurobi, pulp, highs, pdlp
  algorithm: ipm  # or simplex
device: cpu

hydra:
  output_subdir: null
  run:
    dir: .
  job:
    chdir: false
