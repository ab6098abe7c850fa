"""The MLU that one demand forces on an empty network, if its split must fit a switch.

Whatever it puts on a path crosses that path's narrowest link. It also leaves by the first links of
its paths, and comes in by their last. Each of the three is a set of pipes side by side.
"""

from typing import NamedTuple

import numpy as np

from ssdo.arrays import FloatArray
from ssdo.model.demand_list import Demand, DemandList
from ssdo.paths.base import PathSet
from ssdo.paths.two_hop import TwoHopPaths
from ssdo.paths.weights import Switch

# So many demands are asked what they force: the largest, and as many that are largest beside the
# links at their ends. More would seldom raise the bound.
_SUSPECTS = 12
_ROUNDING = 1e-11  # The bound is lowered by this share, which covers the rounding of its sums.


def forced_mlu(paths: PathSet, pair: int, volume: float, switch: Switch) -> float:
    """Return an MLU that no split of the pair's `volume` is below, if `switch` holds it."""
    return volume * max(_least_peak(own, switch) for own in _pipes(paths, pair)) * (1 - _ROUNDING)


def _pipes(paths: PathSet, pair: int) -> list[FloatArray]:
    network, capacity = paths.network, paths.network.capacity
    source, target = divmod(pair, network.n_nodes)
    if paths.routes:
        return [capacity[network.tails == source], capacity[network.heads == target]]
    if isinstance(paths, TwoHopPaths):
        vias = np.array(paths.vias(source, target), np.int64)
        first, last = network.link_matrix[source, vias], network.link_matrix[vias, target]
        return [np.minimum(capacity[first], capacity[np.where(vias == target, first, last)])]
    listed = paths.explicit()
    starts = listed.first_hop[listed.first_path[pair] : listed.first_path[pair + 1] + 1]
    hops, starts = listed.hops[starts[0] : starts[-1]], starts - starts[0]
    ends = (capacity[np.unique(hops[places])] for places in (starts[:-1], starts[1:] - 1))
    return [np.minimum.reduceat(capacity[hops], starts[:-1]), *ends]


def _least_peak(widths: FloatArray, switch: Switch) -> float:
    """Return the least utilisation of the fullest pipe, when they share one unit of traffic."""
    widths, size = np.sort(widths)[::-1][: switch.most_paths], switch.group_size
    if not len(widths) or np.isinf(widths[0]):
        return 0.0
    if size is None:
        return float(1 / widths.sum())
    # With n entries, the fullest pipe has at best the n-th lowest of all weights ÷ width.
    most = np.ceil((size + len(widths)) * (widths / widths.sum())).astype(np.int64)
    steps = [np.arange(1, count + 1) / width for count, width in zip(most, widths, strict=True)]
    return float((np.sort(np.concatenate(steps))[:size] / np.arange(1, size + 1)).min())


class Forced(NamedTuple):
    """A bound on the MLU under a switch, and the pair whose demand forces it, if one does."""

    bound: float
    pair: int | None = None


def forced_bound(
    paths: PathSet, demand: Demand, window: FloatArray | None, switch: Switch, bound: float
) -> Forced:
    """Return the fractional `bound`, or a higher one. A `window` has a pair a matrix."""
    if window is not None:
        each = (forced_bound(paths, matrix, None, switch, 1.0).bound for matrix in window)
        return Forced(max(bound, sum(each) / len(window)))
    listed, network, best = DemandList.of(demand), paths.network, Forced(bound)
    listed = listed.where(listed.volumes > bound * network.capacity.min(initial=np.inf))
    ends = np.divmod(listed.pairs, network.n_nodes)
    widest = np.zeros((2, network.n_nodes))
    np.maximum.at(widest[0], network.tails, network.capacity)
    np.maximum.at(widest[1], network.heads, network.capacity)
    pressure = listed.volumes / np.minimum(widest[0, ends[0]], widest[1, ends[1]])
    ranked = (np.argsort(-each, kind="stable")[:_SUSPECTS] for each in (pressure, listed.volumes))
    for place in np.union1d(*ranked):
        pair = int(listed.pairs[place])
        if (own := forced_mlu(paths, pair, float(listed.volumes[place]), switch)) > best.bound:
            best = Forced(own, pair)
    return best
