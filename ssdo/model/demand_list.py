"""A demand matrix as a list of the pairs that have demand, for networks where few do."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from ssdo.arrays import FloatArray, IntArray, WideArray, places_in
from ssdo.runtime.memory import require_memory


@dataclass(frozen=True, eq=False)
class DemandList:
    """Pair `s * n + d` of `pairs` sends the volume in the same place of `volumes`.

    The pairs ascend, none is on the diagonal, and each volume is finite and above zero. Its few
    methods do as those of the matrix would.
    """

    n_nodes: int
    pairs: WideArray
    volumes: FloatArray

    @classmethod
    def of(cls, demand: "Demand") -> "DemandList":
        """Return a checked demand in this form."""
        if isinstance(demand, DemandList):
            return demand
        pairs = np.flatnonzero(demand > 0)
        return cls(len(demand), pairs, demand.take(pairs))

    def at(self, pairs: IntArray) -> FloatArray:
        """Return the volume of each of some ascending `pairs`."""
        if np.array_equal(pairs, self.pairs):
            return self.volumes
        return np.append(self.volumes, 0.0)[places_in(self.pairs, pairs)]

    def where(self, is_kept: Any) -> "DemandList":
        """Return the demands that are marked."""
        return DemandList(self.n_nodes, self.pairs[is_kept], self.volumes[is_kept])

    def like(self, volumes: FloatArray, other: "Demand") -> "Demand":
        """Return other `volumes` for the same pairs, some perhaps zero, in the form of `other`."""
        own = DemandList(self.n_nodes, self.pairs, volumes)
        return own.where(volumes > 0) if isinstance(other, DemandList) else own.toarray()

    def any(self) -> bool:
        return len(self.pairs) > 0

    def max(self) -> float:
        return float(self.volumes.max(initial=0.0))

    def sum(self, axis: int | None = None) -> Any:
        if axis is None:
            return self.volumes.sum()
        return np.bincount(
            np.divmod(self.pairs, self.n_nodes)[1 - axis], self.volumes, self.n_nodes
        )

    def toarray(self) -> FloatArray:
        require_memory(8 * self.n_nodes**2, f"a matrix of the pairs of {self.n_nodes:,} nodes")
        matrix = np.zeros((self.n_nodes, self.n_nodes))
        matrix.ravel()[self.pairs] = self.volumes
        return matrix


Demand: TypeAlias = FloatArray | DemandList
# What a caller may give. Sparse matrices and tables are known by their attributes.
DemandLike: TypeAlias = (
    ArrayLike | DemandList | Mapping[Any, float] | Sequence[tuple[Any, Any, float]]
)


def as_matrix(demand: Demand) -> FloatArray:
    """Return a checked demand as an n×n array."""
    return demand.toarray() if isinstance(demand, DemandList) else demand


def has_demand(demand: Demand) -> bool:
    """Say whether any pair has demand. A matrix's first row nearly always settles it."""
    return (
        demand.any() if isinstance(demand, DemandList) else bool(demand[:1].any() or demand.any())
    )


def shares_of(part: Demand, whole: FloatArray) -> FloatArray:
    """Return each pair's `part` as a share of its `whole` demand, or one if it has none."""
    return np.divide(as_matrix(part), whole, np.ones(whole.shape), where=whole > 0)
