"""What a scenario does to a network: failed links, and other capacities."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ssdo import InputError, Network, PathSet
from ssdo.arrays import IntArray

_MOST_NAMED = 8  # links, in a row of metrics.csv


class Damage(NamedTuple):
    """Each of the `links`, as the intact network numbers them, loses this share of capacity."""

    links: tuple[int, ...]
    loss: float = 1.0

    def applied_to(self, paths: PathSet) -> PathSet:
        if not self.links:
            return paths
        circuits = paths.network.circuits
        rows = circuits.rows_of(self.links)
        capacity = circuits.capacity_without(rows)
        if self.loss < 1:
            capacity[rows] = (1 - self.loss) * circuits.capacity[rows]
        return paths.surviving(paths.network.with_circuits(capacity))

    def names(self, network: Network) -> str:
        """Name the links, if they are few."""
        few = list(self.links if len(self.links) <= _MOST_NAMED else ())
        ends = zip(network.tails[few], network.heads[few], strict=True)
        return "; ".join(f"{network.names[tail]}→{network.names[head]}" for tail, head in ends)


NO_DAMAGE = Damage(())


def cables_of(network: Network) -> IntArray:
    """Return one link of each cable."""
    back = network.links_between(network.heads, network.tails)
    return np.flatnonzero((back < 0) | (back > np.arange(network.n_links)))


def named_links(network: Network, ends: Sequence[tuple[str, str]], where: str) -> IntArray:
    links = []
    for tail, head in ends:
        try:
            links.append(int(network.links_between(network.position(tail), network.position(head))))
        except InputError as error:
            raise InputError(f"scenario.links, on {where}: {error}") from None
        if links[-1] < 0:
            raise InputError(
                f"scenario.links: {where} has no link {tail} -> {head}; check its ends"
            )
    return np.array(links)


def resized(paths: PathSet, spread: float, random: np.random.Generator) -> PathSet:
    """Return `paths` with a lognormal factor on each cable's capacity, the same both ways."""
    network, links = paths.network, np.arange(paths.network.n_links)
    cable = np.maximum(links, network.links_between(network.heads, network.tails))
    factors = random.lognormal(0, spread, network.n_links)[cable[network.circuits.link]]
    return paths.surviving(network.with_circuits(network.circuits.capacity * factors))
