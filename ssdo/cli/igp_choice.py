"""The lengths that `--weight` asks for, and the IGP that the file or `--igp-metric` gives."""

import logging
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager

import ssdo
from ssdo.errors import FileError, InputError
from ssdo.paths.shortest import HOPS, attribute_of, weight_named
from ssdo.planning.igp import weight_or_hops


def weight_name(arguments: Namespace, network: ssdo.Network) -> str | None:
    """Return the link attribute that `--weight` names, or `HOPS`, if the flag is given."""
    if not (given := getattr(arguments, "weight", None)):
        return None
    with network_at_fault(arguments, " (--weight)"):
        return weight_named(network, given)


def length_name(arguments: Namespace, network: ssdo.Network) -> str | None:
    """Return the attribute that `--weight` measures paths by, or None for hops."""
    return attribute_of(network, weight_name(arguments, network))


def usual_length_name(arguments: Namespace, network: ssdo.Network) -> str | None:
    """Do the same for a short routing, which with no `--weight` goes by the IGP's metric."""
    if arguments.weight:
        return length_name(arguments, network)
    metric = attribute_of(network, weight_or_hops(network))
    return metric if metric and network.weights[metric].any() else None


def igp_if_any(network: ssdo.Network) -> ssdo.Igp | None:
    """Return the IGP to show beside a solve, unless its metric is in doubt."""
    try:
        return ssdo.Igp(network)
    except InputError as error:
        logging.getLogger("ssdo").warning("the IGP is not shown: %s", error)
        return None


@contextmanager
def network_at_fault(arguments: Namespace, ending: str = "") -> Iterator[None]:
    """Give an error about the links' weights its file."""
    try:
        yield
    except InputError as error:
        raise FileError.at(arguments.network, None, f"{error}{ending}") from None


def igp_name(weight: str) -> str:
    return f"ECMP by {by_name(weight)}"


def by_name(weight: str) -> str:
    return weight if weight == HOPS else repr(weight)
