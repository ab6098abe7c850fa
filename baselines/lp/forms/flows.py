"""The LP for throughput as its papers state it: a flow for each path of each pair."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from baselines.lp.backends.program import Program
from baselines.lp.forms.ratios import hops_of, ranges
from ssdo import ExplicitPaths
from ssdo.arrays import FloatArray, IntArray


class FlowModel(NamedTuple):
    """The variables are the flows on `paths`. Rows are finite links, then pairs with a choice."""

    program: Program
    paths: IntArray
    owners: IntArray  # of each variable, among the pairs
    volumes: FloatArray  # of the pairs, in the variables' unit
    links: IntArray

    def ratios(self, values: FloatArray) -> FloatArray:
        """Return a solver's `values` as shares of the demand, which they may slightly exceed."""
        flows = np.maximum(values, 0.0)
        return flows / np.maximum(np.bincount(self.owners, flows), self.volumes)[self.owners]

    def link_prices(self, row_prices: FloatArray, n_links: int) -> FloatArray:
        prices = np.zeros(n_links)
        prices[self.links] = np.maximum(row_prices[: len(self.links)], 0.0)
        return prices


def build_flow_model(
    paths: ExplicitPaths, pairs: IntArray, volumes: FloatArray, room: FloatArray
) -> FlowModel:
    """Return the LP that carries the most of `volumes` between `pairs` within the links' `room`."""
    counts, links = paths.counts.ravel()[pairs], np.flatnonzero(np.isfinite(room))
    chosen = ranges(paths.first_path[pairs], counts)
    owners = np.repeat(np.arange(len(pairs)), counts)
    hops, lengths = hops_of(paths, chosen)
    shape = len(room), len(chosen)
    on_links = sparse.csc_array((np.ones(len(hops)), hops, np.append(0, np.cumsum(lengths))), shape)
    on_pairs = sparse.csc_array((np.ones(len(chosen)), owners, np.arange(len(chosen) + 1)))
    # Solvers' tolerances are absolute. In units of a typical flow they act as relative.
    unit = float(np.minimum(volumes, paths.network.capacity_unit).mean())
    # A pair with one path needs no row: that path's ceiling says the same.
    matrix = sparse.vstack((on_links[links], on_pairs[counts > 1]), format="csc")
    upper, volumes = np.append(room[links], volumes[counts > 1]) / unit, volumes / unit
    program = Program(matrix, upper, volumes[owners], gains=np.ones(len(chosen)))
    return FlowModel(program, chosen, owners, volumes, links)
