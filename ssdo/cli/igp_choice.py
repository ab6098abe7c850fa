"""The link weights that `--weight` asks for or the file holds, and the IGP that they make."""

import logging
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager

import ssdo
from ssdo.errors import FileError, InputError
from ssdo.igp import HOPS, attribute_of, igp_weight
from ssdo.paths.shortest import checked_lengths


def weight_name(arguments: Namespace, network: ssdo.Network) -> str | None:
    """Return the link attribute that `--weight` names, in any letter case, or else `HOPS`."""
    if not (given := getattr(arguments, "weight", None)):
        return None
    names = (name for name in (given, *network.weights) if name in network.weights)
    weight = next((name for name in (*names, HOPS) if name.lower() == given.lower()), given)
    with network_at_fault(arguments):
        checked_lengths(network, attribute_of(network, weight))
    return weight


def length_name(arguments: Namespace, network: ssdo.Network) -> str | None:
    """Return the attribute that paths are measured by, or None for hops."""
    return attribute_of(network, weight_name(arguments, network))


def igp_if_any(arguments: Namespace, network: ssdo.Network) -> ssdo.Igp | None:
    """Return the IGP to show beside a solve, if there are weights. The solve needs none."""
    try:
        weight = weight_name(arguments, network) or attribute_of(network, igp_weight(network))
        return ssdo.Igp(network, weight) if weight else None
    except InputError as error:
        logging.getLogger("ssdo").warning("the IGP is not shown: %s (--weight)", error)
        return None


@contextmanager
def network_at_fault(arguments: Namespace) -> Iterator[None]:
    """Give an error about the links' weights its file and its flag."""
    try:
        yield
    except InputError as error:
        raise FileError.at(arguments.network, None, f"{error} (--weight)") from None


def igp_name(weight: str) -> str:
    return f"ECMP by {weight if weight == HOPS else repr(weight)}"
