"""The paths that `--paths` and its companions ask for."""

import logging
from argparse import Namespace
from pathlib import Path

import ssdo
from ssdo.cli.igp_choice import length_name
from ssdo.errors import InputError


def chosen_paths(arguments: Namespace, network: ssdo.Network) -> ssdo.PathSet:
    choice, extra_hops = arguments.paths, arguments.extra_hops
    if choice is None:
        choice = arguments.usual_paths if extra_hops is None else "all"
    if extra_hops is not None and choice.lower() != "all":
        raise InputError("--extra-hops limits the routes of --paths all; leave out one of them")
    if choice.lstrip("+-").isdecimal():
        search = ssdo.edge_disjoint_paths if arguments.edge_disjoint else ssdo.k_shortest_paths
        return search(network, int(choice[:18]), length_name(arguments, network))
    if arguments.edge_disjoint:
        raise InputError("--edge-disjoint chooses K paths; use it with --paths K")
    if choice.lower() == "two-hop":
        return ssdo.two_hop_paths(network)
    if choice.lower() == "all":
        if extra_hops is not None or not (arguments.paths and Path(choice).is_file()):
            return ssdo.all_paths(network, extra_hops)
        logging.getLogger("ssdo").warning(
            "taking the paths in the file %r; rename it to solve over all routes", choice
        )
    if not Path(choice).exists():
        raise InputError(
            f"--paths is {choice!r}; give a number, all, two-hop or a file that exists"
        )
    return ssdo.read_paths(choice, network, encoding=arguments.encoding, names=arguments.names)
