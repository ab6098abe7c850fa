"""Where the code of the paper's authors departs from its text: the queue, and the start.

They have two forms of SSDO. The two-hop form serves any paths of up to two hops, and queues far
more pairs than those over a hot link. The path form queues as the text says, and starts otherwise.
"""

import numpy as np

from ssdo.arrays import IntArray
from ssdo.paths.base import PathSet, Routing
from ssdo.paths.two_hop import TwoHopPaths


def has_two_hop_form(paths: PathSet) -> bool:
    return isinstance(paths, TwoHopPaths) or paths.explicit().lengths.max(initial=0) <= 2


def pairs_at_ends(tails: IntArray, heads: IntArray, n_nodes: int) -> IntArray:
    """Return every pair from a hot link's tail, and to each head that is no such tail.

    Nodes with more hot links come first, on either side of a pair, and heads before tails.

    >>> [divmod(int(pair), 3) for pair in pairs_at_ends(np.array([2]), np.array([1]), 3)]
    [(2, 1), (0, 1), (2, 1), (2, 0)]
    """
    outward, inward = (np.bincount(ends, minlength=n_nodes) for ends in (tails, heads))
    counts = np.where(outward > 0, outward, inward)
    nodes = np.lexsort((outward > 0, -counts))[: np.count_nonzero(counts), None]
    others = np.argsort(-(outward + inward), kind="stable")
    pairs = np.where(outward[nodes] > 0, nodes * n_nodes + others, others * n_nodes + nodes)
    return pairs[nodes != others]


def even_start(paths: PathSet) -> Routing:
    """Return the path form's start: each pair on its direct link, or else split evenly."""
    listed = paths.explicit()
    weights, has_direct = listed.lengths == 1, np.zeros(listed.counts.size, bool)
    has_direct[listed.pair_of[weights]] = True
    weights |= ~has_direct[listed.pair_of]
    return listed.routing(weights / np.bincount(listed.pair_of, weights)[listed.pair_of])
