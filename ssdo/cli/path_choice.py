"""The paths that `--paths` and its companions ask for."""

import shlex
from argparse import Namespace
from itertools import pairwise
from pathlib import Path

import numpy as np

import ssdo
from ssdo.cli.igp_choice import length_name
from ssdo.errors import FileError, InputError

_USUAL_COUNT = "4"  # the paper's


def chosen_paths(arguments: Namespace, network: ssdo.Network) -> ssdo.PathSet:
    choice, extra_hops = arguments.paths, arguments.extra_hops
    if choice is None:
        choice = _USUAL_COUNT if extra_hops is None and _needs_list(arguments) else "all"
    if extra_hops is not None and choice.lower() != "all":
        raise InputError("--extra-hops limits the routes of --paths all; leave out one of them")
    if choice.lstrip("+-").isdecimal():
        search = ssdo.edge_disjoint_paths if arguments.edge_disjoint else ssdo.k_shortest_paths
        paths = search(
            network, count := int(choice[:18]), weight := length_name(arguments, network)
        )
        if weight and not arguments.parallel:
            _require_no_costed_out(arguments, paths, count, weight)
        return paths
    if arguments.edge_disjoint:
        raise InputError("--edge-disjoint chooses K paths; use it with --paths K")
    if choice.lower() == "two-hop":
        return ssdo.two_hop_paths(network)
    if choice.lower() == "all":
        return ssdo.all_paths(network, extra_hops)
    if not Path(choice).exists():
        raise InputError(
            f"--paths is {choice!r}; give a number, all, two-hop or a file that exists"
        )
    return ssdo.read_paths(choice, network, encoding=arguments.encoding, names=arguments.names)


def _needs_list(arguments: Namespace) -> bool:
    given = vars(arguments)
    is_window = given.get("window") is not None
    return bool(arguments.edge_disjoint) or is_window or given.get("method") == "ssdo"


def _require_no_costed_out(
    arguments: Namespace, paths: ssdo.ExplicitPaths, count: int, weight: str
) -> None:
    """Refuse a parallel link that is too long for the `count` shortest paths between its own ends.

    No path would take it, and yet its capacity is added to that of the shorter one beside it.
    """
    network = paths.network
    lengths, circuits = network.weights[weight], network.circuits
    if weight in network.origin.capacity_keys:
        return
    own = circuits.weights[weight]
    for row in np.flatnonzero(own > lengths[circuits.link]):
        tail, head = network.links[circuits.link[row]]
        found = [
            sum(lengths[network.cable(*hop)[0]] for hop in pairwise(path))
            for path in paths.between(tail, head)
        ]
        if len(found) == count and own[row] > max(found):
            raise FileError.at(
                arguments.network,
                None,
                f"a parallel link from {tail!r:.40} to {head!r:.40} has the {weight!r:.40} "
                f"{own[row]:g}, which keeps it off the shortest paths; keep only the least of "
                f"parallel links with --parallel {shlex.quote(weight)}, or add up all their "
                "capacities with --parallel all",
            )
