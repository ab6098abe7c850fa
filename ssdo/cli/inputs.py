"""The network and the demand that both commands read."""

from argparse import Namespace

import numpy as np

import ssdo
from ssdo.arrays import FloatArray
from ssdo.demand import name_pairs
from ssdo.errors import FileError

# A solution file records these, so that `verify` reads the inputs as `solve` did.
READING_OPTIONS = ("capacity", "interval", "skip_unroutable", "directed", "decimal", "encoding")


def read_inputs(arguments: Namespace) -> tuple[ssdo.Network, ssdo.Trace]:
    text = {"decimal": arguments.decimal, "encoding": arguments.encoding}
    network = ssdo.read_network(
        arguments.network, arguments.capacity, directed=arguments.directed, **text
    )
    return network, ssdo.read_demands(
        arguments.demands, network, interval=arguments.interval, **text
    )


def require_snapshot(arguments: Namespace, trace: ssdo.Trace, time: int) -> None:
    if not 0 <= time < len(trace):
        cause = f"there is no snapshot {time}; the file has snapshots 0 to {len(trace) - 1}"
        raise FileError.at(arguments.demands, None, cause)


def routable_demand(
    arguments: Namespace, paths: ssdo.PathSet, trace: ssdo.Trace, time: int
) -> tuple[FloatArray, FloatArray]:
    """Return a snapshot's demand, and what `--skip-unroutable` has left out of it."""
    require_snapshot(arguments, trace, time)
    demand, left_out = ssdo.split_unroutable(paths, trace[time])
    if left_out.any() and not arguments.skip_unroutable:
        pairs = name_pairs(paths.network, np.flatnonzero(left_out))
        raise FileError.at(
            arguments.demands,
            None,
            f"snapshot {time} has demand but no path for {pairs}; add links or paths, or solve "
            "the rest with --skip-unroutable",
        )
    return demand, left_out
