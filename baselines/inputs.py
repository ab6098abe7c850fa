"""What a method that trains can work out from its setting, with no PyTorch."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from ssdo import PathSet, solve, split_unroutable
from ssdo.arrays import FloatArray
from ssdo.problems.catalogue import DEFAULT


def incidence(paths: PathSet) -> sparse.csc_array:
    """Return the links × paths matrix with a one where a path crosses a link.

    Its product with the paths' flows is the load of each link, in the order of `network.links`.

    >>> import ssdo
    >>> triangle = ssdo.Network.from_matrix(np.ones((3, 3)))
    >>> incidence(ssdo.ExplicitPaths.from_nodes(triangle, [(0, 1), (0, 2, 1)])).sum(axis=0)
    array([1., 2.])
    """
    listed = paths.explicit()
    parts = np.ones(len(listed.hops)), listed.hops, listed.first_hop
    # A copy, since SciPy may sort each path's links in place.
    return sparse.csc_array(parts, (paths.network.n_links, listed.n_paths), copy=True)


def optima(
    paths: PathSet, matrices: Iterable[ArrayLike], gap: float = 1e-3, objective: str = DEFAULT.name
) -> FloatArray:
    """Return each matrix's best score, as SSDO+ finds it to `gap`. Demand with no path is left out.

    >>> import ssdo
    >>> paths = ssdo.two_hop_paths(ssdo.Network.from_matrix(np.full((3, 3), 2)))
    >>> optima(paths, [[[0, 2, 1], [0, 0, 1], [0, 0, 0]]]).round(2)
    array([0.75])
    """
    routable = (split_unroutable(paths, matrix)[0] for matrix in matrices)
    return np.array(
        [solve(paths, demand, gap=gap, objective=objective).score for demand in routable]
    )
