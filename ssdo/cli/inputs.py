"""The network and the demand that every command reads."""

import sys
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import fields

import ssdo
from ssdo.arrays import FloatArray, IntArray
from ssdo.cli.igp_choice import weight_name
from ssdo.cli.progress import MOST_ROWS
from ssdo.errors import FileError
from ssdo.formats.demands.reading import load_demands
from ssdo.formats.networks.reading import load_network
from ssdo.formats.text.choices import Choices
from ssdo.model.demand import checked_list, name_pairs
from ssdo.model.demand_list import Demand, DemandList
from ssdo.planning.igp import weight_or_hops
from ssdo.problems.catalogue import objective_named

_CHOICES = [each.name for each in fields(Choices)]
# A solution file records these, so that `verify` reads the inputs as `solve` did.
READING_OPTIONS = ("capacity", "skip_unroutable", *_CHOICES)


def read_network(arguments: Namespace, uses_igp: bool = False) -> tuple[ssdo.Network, Choices]:
    """The network's account names the attributes that the command takes for weights."""
    choices = Choices(**{name: getattr(arguments, name) for name in _CHOICES})
    network, account = load_network(arguments.network, arguments.capacity, choices)
    metric = weight_or_hops(network) if uses_igp else None
    for weight, job in (metric, "the IGP's metric"), (weight_name(arguments, network), "lengths"):
        if weight in network.weights:
            account.use(weight, job)
    network.origin = network.origin._replace(account=str(account))
    return network, choices


def read_inputs(arguments: Namespace, uses_igp: bool = False) -> tuple[ssdo.Network, ssdo.Trace]:
    network, choices = read_network(arguments, uses_igp)
    return network, load_demands(arguments.demands, network, choices)[0]


def table_choices(arguments: Namespace) -> Choices:
    """Return the flags that hold for a table of groups or of splits too."""
    return Choices(
        encoding=arguments.encoding, names=arguments.names, similar_names=arguments.similar_names
    )


@contextmanager
def accounted(count: int, *accounts: str) -> Iterator[None]:
    """Say what was understood: before a long run, and after a short one, unless it fails."""
    text = "\n".join(accounts)
    if count > MOST_ROWS:
        print(text, file=sys.stderr, flush=True)
    yield
    if count <= MOST_ROWS:
        sys.stdout.flush()
        print(text, file=sys.stderr)


def chosen_times(arguments: Namespace, trace: ssdo.Trace) -> range:
    if arguments.snapshot is None:
        return range(len(trace))
    _require_snapshot(arguments, trace, arguments.snapshot)
    return range(arguments.snapshot, arguments.snapshot + 1)


def _require_snapshot(arguments: Namespace, trace: ssdo.Trace, time: int) -> None:
    if not 0 <= time < len(trace):
        cause = f"there is no snapshot {time}; the file has snapshots 0 to {len(trace) - 1}"
        raise FileError.at(arguments.demands, None, cause)


def routable_demand(
    arguments: Namespace, paths: ssdo.PathSet, trace: ssdo.Trace, time: int, objective: str
) -> tuple[Demand, Demand]:
    """Return a snapshot's demand, and what has no path, if it may be left out."""
    _require_snapshot(arguments, trace, time)
    return split_demand(arguments, paths, trace.stored(time), time, objective)


def split_demand(
    arguments: Namespace, paths: ssdo.PathSet, matrix: FloatArray, time: int, objective: str
) -> tuple[Demand, Demand]:
    may_lack = arguments.skip_unroutable or objective_named(objective).may_drop
    if hasattr(matrix, "tocoo") and not may_lack:  # Listed paths would first fill in a matrix.
        pairs = checked_list(matrix, paths.network).pairs
        _require_paths(arguments, paths, pairs[~paths.has_route(pairs)], time)
    demand, left_out = paths.split(matrix)
    if left_out.any() and not may_lack:
        _require_paths(arguments, paths, DemandList.of(left_out).pairs, time)
    return demand, left_out


def _require_paths(arguments: Namespace, paths: ssdo.PathSet, lacking: IntArray, time: int) -> None:
    if len(lacking):
        pairs = name_pairs(paths.network, lacking)
        raise FileError.at(
            arguments.demands,
            None,
            f"snapshot {time} has demand but no path for {pairs}; add links or paths, check the "
            "links' direction, or solve the rest with --skip-unroutable",
        )
