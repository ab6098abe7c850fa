"""List flows that another method has found, and has conserved only to a tolerance."""

import numpy as np

from ssdo.arrays import FloatArray
from ssdo.engine.special.flows.least_mlu import FlowsBySource
from ssdo.errors import InputError
from ssdo.paths.all_routes import AllPaths
from ssdo.paths.explicit import ExplicitRouting
from ssdo.problems.mlu import Mlu
from ssdo.runtime.lanes import WIDTH
from ssdo.tasks.outcome import Start
from ssdo.tasks.progress import Progress
from ssdo.tasks.task import Task

_DUST = 1e-10  # A flow below this share of its source's traffic is not worth a path.
_LARGEST_WHOLE = 2**53  # A double holds whole numbers exactly up to this.


def routing_of_flows(routes: AllPaths, demand: FloatArray, flows: FloatArray) -> ExplicitRouting:
    """Return the routing of `flows`, a row of links for each source, for a checked `demand`.

    What a node lacks comes by its shortest path. What it has too much of is dropped, as is flow
    that runs in circles.
    """
    network, trees, size = routes.network, routes.trees, routes.network.n_nodes
    work = FlowsBySource(Task(routes, demand, Mlu(), 1.0, Progress()), Start())
    volume = _by_source(work.flows.volume, size).reshape(-1, size)[:size].astype(np.int64)
    net = flows - np.pad(flows, ((0, 0), (0, 1)))[:, work.links.opposite].clip(0.0)
    whole = (np.nan_to_num(net) * work.scale).clip(0.0, volume.sum()).astype(np.int64)
    is_dust = whole < _DUST * volume.sum(axis=1, keepdims=True)
    reached = routes.counts > 0
    passed = (reached & network.transit) | np.eye(size, dtype=bool)
    whole[is_dust | ~(passed[:, network.tails] & reached[:, network.heads])] = 0
    np.add.at(volume.T, network.tails, whole.T)
    np.subtract.at(volume.T, network.heads, whole.T)
    lacking = np.maximum(volume, 0).ravel()
    for depth in range(trees.depth.max(), 0, -1):
        pairs = np.flatnonzero(trees.depth == depth)
        sources, links = pairs // size, trees.arrival[pairs]
        whole[sources, links] += lacking[pairs]
        np.add.at(lacking, sources * size + network.tails[links], lacking[pairs])
    if whole.max() > _LARGEST_WHOLE:
        raise InputError("the flows are far from carrying the demand, and give no split ratios")
    block, lane = np.divmod(np.arange(size), WIDTH)
    _by_source(work.flows.flow, network.n_links + 1)[block, lane, :-1] = whole
    return work.listed()[0]


def _by_source(lanes: FloatArray, length: int) -> FloatArray:
    return lanes.reshape(-1, length, WIDTH).transpose(0, 2, 1)
