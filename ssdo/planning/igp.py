"""What routers do with no traffic engineering: shortest paths by link weight, and ECMP."""

from __future__ import annotations

from collections.abc import Iterator
from copy import copy

import numpy as np

from ssdo.arrays import FloatArray, IntArray, WideArray
from ssdo.errors import InputError, TooLargeError
from ssdo.model.demand_list import Demand, DemandLike, DemandList
from ssdo.model.limits import MAX_HOPS
from ssdo.model.network import Network, Node
from ssdo.model.origin import metric_rank
from ssdo.paths.all_routes import AllPaths
from ssdo.paths.next_hops import NextHops, Walks, forward, next_hops, walk
from ssdo.paths.partial import PartialRouting
from ssdo.paths.sequences import Sequences, joined
from ssdo.paths.shortest import HOPS, attribute_of, checked_lengths, weight_named
from ssdo.paths.some_pairs import NO_PAIRS, SomePairs
from ssdo.runtime.memory import require_memory
from ssdo.runtime.threads import thread_stream

_CURE = "name the IGP's metric with --igp-metric NAME (weight=NAME), which may be hops"
_ENTRIES_AT_ONCE = 2_000_000  # A batch has about this many targets × links.
_MOST_KEPT = 10_000_000  # targets × nodes, whose next hops are kept for the next matrix
_BYTES_PER_HOP = 16  # of listed paths, with the copies that sort them


def igp_weight(network: Network) -> str:
    """Return the link attribute that holds the IGP's metric, or `HOPS` if none can.

    Raises InputError if several that differ might, if some links lack it, or if no attribute is
    called a metric and yet one could be.
    """
    origin = network.origin
    if origin.metric:
        return weight_named(network, origin.metric)
    known = [x for x in (*network.weights, *origin.incomplete) if x not in origin.capacity_keys]
    best = max(map(metric_rank, known), default=0)
    names = [name for name in known if best and metric_rank(name) == best]
    if lacking := [name for name in names if name not in network.weights]:
        raise InputError(f"not every link has a number for {lacking[0]!r}; fill it in, or {_CURE}")
    if any((network.weights[name] != network.weights[names[0]]).any() for name in names):
        raise InputError(f"{' and '.join(map(repr, names))} could each be the metric; {_CURE}")
    if not names and (others := [name for name in known if _could_be_metric(network, name)]):
        raise InputError(f"{' or '.join(map(repr, others[:5]))} could be the metric; {_CURE}")
    return names[0] if names else HOPS


def _could_be_metric(network: Network, name: str) -> bool:
    """A weight that is the same on every link gives the routes that hops do."""
    if name in network.origin.no_metrics:
        return False
    values = network.circuits.weights.get(name)
    return values is None or bool(len(values) and 0 <= values.min() < values.max())


def weight_or_hops(network: Network) -> str:
    """Return the same, but `HOPS` if it is in doubt. That will do where no IGP is scored."""
    try:
        return igp_weight(network)
    except InputError:
        return HOPS


class Forwarding:
    """Hop-by-hop ECMP by any `weight` that is not negative. Demand with no route loads nothing.

    Only the circuits of least weight in a link carry traffic. Each of those is a next hop and gets
    an equal share, so the link is full at `capacity`: their number times the narrowest.
    """

    def __init__(self, network: Network, weight: str) -> None:
        self.network, self.weight, self._routes = network, weight, AllPaths(network)
        circuits = network.circuits
        checked_lengths(network, attribute := attribute_of(network, weight))
        self._weights = circuits.weights[attribute] if attribute else np.ones(len(circuits.link))
        self._use(circuits.capacity)

    def _use(self, capacity: FloatArray) -> None:
        link, count = self.network.circuits.link, self.network.n_links
        self._lengths, narrowest = np.full((2, count), np.inf)
        np.minimum.at(self._lengths, link, np.where(capacity > 0, self._weights, np.inf))
        is_used = (capacity > 0) & (self._weights == self._lengths[link])
        np.minimum.at(narrowest, link[is_used], capacity[is_used])
        self._widths = np.bincount(link[is_used], minlength=count).astype(np.float64)
        self.capacity: FloatArray = narrowest * np.maximum(self._widths, 1)
        self._kept: tuple[IntArray, list[NextHops]] = (NO_PAIRS.pair_of, [])

    def without(self, rows: IntArray) -> Forwarding:
        """Return it once these rows of the circuits have failed. The links keep their numbers."""
        rest = copy(self)
        rest._use(self.network.circuits.capacity_without(rows))
        return rest

    def _batches(self, demand: Demand) -> Iterator[tuple[NextHops, FloatArray]]:
        """Yield the next hops of some targets at a time, and a row of volumes for each."""
        size, graph, kept = self.network.n_nodes, self._routes.graph, self._kept
        targets = np.flatnonzero(demand.sum(axis=0))
        count = max(_ENTRIES_AT_ONCE // max(self.network.n_links, size), 1)
        pieces = (targets[first : first + count] for first in range(0, len(targets), count))
        is_small = len(targets) * size <= _MOST_KEPT

        def batch(own: WideArray) -> tuple[NextHops, FloatArray]:
            volumes = _towards(demand, own)
            given = volumes[:0] if is_small else volumes
            return next_hops(graph, self._lengths, self._widths, own, given), volumes

        if not is_small:
            yield from thread_stream(batch, pieces, len(targets), ahead=2)
            return
        if not np.array_equal(targets, kept[0]):
            self._kept = kept = targets, [batch(own)[0] for own in pieces]
        for hops in kept[1]:
            yield hops, _towards(demand, hops.targets)

    def load(self, demand: Demand) -> FloatArray:
        """Return each link's load under a demand that has been checked."""
        load = np.zeros(self.network.n_links)
        for hops, volumes in self._batches(demand):
            forward(self._routes.graph, hops, volumes, load)
        return load

    def listed(self, demand: Demand, most: int = MAX_HOPS) -> SomePairs:
        """Return the paths that a checked demand takes, or the first `most` of each pair."""
        parts = [self._walks(hops, volumes, most) for hops, volumes in self._batches(demand)]
        pair_of = np.concatenate([NO_PAIRS.pair_of, *(part.pair_of for part in parts)])
        ratios = np.concatenate([NO_PAIRS.ratios, *(part.ratios for part in parts)])
        whole = SomePairs(pair_of, joined([part.paths for part in parts]), ratios)
        return whole.only(np.argsort(pair_of, kind="stable"))

    def _walks(self, hops: NextHops, volumes: FloatArray, most: int) -> SomePairs:
        """The room grows until the paths fit, since ties can make them exponentially many."""
        count = 16 * int(np.count_nonzero(volumes))
        while True:
            if count > MAX_HOPS:
                raise TooLargeError(
                    f"the IGP's paths have over {MAX_HOPS:,} hops, too many to list"
                )
            require_memory(_BYTES_PER_HOP * count, "a list of the IGP's paths")
            room = Walks._make(np.empty(count, kind) for kind in ("i8", "i4", "f8", "i4"))
            n_paths, n_hops = walk(self._routes.graph, hops, volumes, most, room)
            if n_paths >= 0:
                first_hop = np.append(0, np.cumsum(room.lengths[:n_paths])).astype(np.int32)
                paths = Sequences(first_hop, room.hops[:n_hops])
                return SomePairs(room.pair_of[:n_paths], paths, room.ratios[:n_paths])
            count *= 4


class Igp(Forwarding):
    """Shortest paths by the link attribute `weight`, split equally among each node's next hops.

    `weight` may be "hops". By default it is the attribute with a name such as "metric" or "weight"
    or else hops, but InputError is raised if another of the links' attributes could be it. Of
    parallel links, each of the least weight is a next hop, and the utilisation is that of the
    fullest. A weight may be zero, as from a LAN to its routers.

    >>> square = Network(range(4), [0, 0, 1, 2], [1, 2, 3, 3], [1, 1, 1, 1])
    >>> Igp(square).mlu({(0, 3): 1}), Igp(square).splits(0, 3)
    (0.5, {(0, 1, 3): 0.5, (0, 2, 3): 0.5})
    """

    def __init__(self, network: Network, weight: str | None = None) -> None:
        if not (isinstance(network, Network) and isinstance(weight, str | None)):
            raise InputError("an IGP takes an ssdo.Network, and the name of a link attribute")
        super().__init__(network, igp_weight(network) if weight is None else weight)

    def utilization(self, demand: DemandLike) -> FloatArray:
        """Return each link's utilisation. Raises NoPathError for demand that has no route."""
        return self.load(self._routes.checked(demand)) / self.capacity

    def mlu(self, demand: DemandLike) -> float:
        """Return the maximum link utilisation under `demand`."""
        return float(self.utilization(demand).max(initial=0.0))

    def routing(self, demand: DemandLike) -> PartialRouting:
        """Return the split ratios of the pairs that have `demand`, as a start for a solve.

        A routing fills parallel links evenly, so its MLU may be lower than the IGP's.
        """
        return PartialRouting.of(self.network, self.listed(self._routes.checked(demand)))

    def splits(self, source: Node, target: Node) -> dict[tuple[Node, ...], float]:
        """Return the ratio of each path that the pair uses, keyed by the path's nodes."""
        return self.routing({(source, target): 1.0}).splits(source, target)

    def __repr__(self) -> str:
        return f"Igp(by {self.weight!r} on {self.network})"


def _towards(demand: Demand, targets: IntArray) -> FloatArray:
    if not isinstance(demand, DemandList):
        return np.ascontiguousarray(demand[:, targets].T)
    sources, ends = np.divmod(demand.pairs, demand.n_nodes)
    own = (ends >= targets[0]) & (ends <= targets[-1])
    volumes = np.zeros((len(targets), demand.n_nodes))
    volumes[np.searchsorted(targets, ends[own]), sources[own]] = demand.volumes[own]
    return volumes
