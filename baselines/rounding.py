"""The rules that make split ratios fit a group size, one pair at a time and blind to the loads."""

from collections.abc import Callable

import numpy as np

from ssdo import Routing
from ssdo.arrays import BoolArray, FloatArray, IntArray
from ssdo.installing.rounding import nearest
from ssdo.paths.weights import Switch
from ssdo.runtime.compiler import kernel


def wcmp(first_path: IntArray, ratios: FloatArray, switch: Switch) -> FloatArray:
    """Reduce weights as WCMP does (Zhou et al., EuroSys 2014), unless they fit.

    Each path begins with one entry. Each further entry goes to the path that it oversubscribes
    least, and the size with the least worst oversubscription is kept. The paper keeps every path,
    which lets a sliver take a whole entry. Here paths with under half an entry are dropped first,
    as are the smallest of more paths than there are entries.
    """
    reduced = ratios.copy()
    _reduce(
        first_path.astype(np.int64), switch.holds(first_path, ratios), switch.most_paths, reduced
    )
    return reduced


@kernel
def _reduce(first_path: IntArray, is_held: BoolArray, size: int, ratios: FloatArray) -> None:
    for pair in range(len(is_held)):
        if is_held[pair]:
            continue
        own = ratios[first_path[pair] : first_path[pair + 1]]
        largest = np.argsort(-own, kind="mergesort")[:size]
        kept = largest[own[largest] >= 0.5 / size * own[largest].sum()]
        wanted, weights, least = own[kept], np.ones(len(kept)), np.inf
        own[:] = 0.0
        for total in range(len(kept), size + 1):
            worst = np.max(weights / wanted) / total
            if worst < least * (1 - 1e-12):
                least, own[kept] = worst, weights / total
            weights[((weights + 1) / wanted).argmin()] += 1


RULES: dict[str, Callable[[IntArray, FloatArray, Switch], FloatArray]] = {
    "nearest": nearest,
    "wcmp": wcmp,
}


def rounded(routing: Routing, group_size: int, rule: str) -> Routing:
    """Return `routing` with whole weights that sum to at most `group_size`, by one of `RULES`."""
    return routing.resplit(lambda first, ratios: RULES[rule](first, ratios, Switch(group_size)))
