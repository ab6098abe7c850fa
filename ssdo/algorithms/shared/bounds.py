"""Lower bounds on the MLU, each with the link weights that prove it.

For weights w ≥ 0, the w-weighted mean utilisation of any routing is at most its MLU, and at
least Σ demand × cheapest path's price / Σ w, where a path's price is Σ w / capacity.
"""

from typing import NamedTuple

import numpy as np

from ssdo.algorithms.shared.workspace import Regrets, Workspace
from ssdo.arrays import FloatArray, IntArray
from ssdo.network import Network

SAFETY = 1e-11  # of the utilisations summed: covers the rounding of inputs and of sums
_IDLE = 1e-9  # of the MLU: a link with less has only rounding on it, and gets no weight


class Certificate(NamedTuple):
    """`weights` on some of a workspace's `links` prove that no MLU is below `bound`."""

    bound: float
    links: IntArray
    weights: FloatArray


class Pricing(NamedTuple):
    """A certificate, with what it shows about the present routing."""

    certificate: Certificate
    mean: float  # the weighted mean utilisation
    mass: float  # the sum of the weights
    regrets: Regrets


NO_BOUND = Certificate(0.0, np.empty(0, np.uint32), np.empty(0))


def pricing(work: Workspace, links: IntArray, weights: FloatArray) -> Pricing:
    """Return the bound that `weights` on `links` prove."""
    mass, paid = float(weights.sum()), float((weights * work.links.util.take(links)).sum())
    regrets = work.regrets(links, weights)
    bound = (paid * (1 - SAFETY) - regrets.total) / mass
    return Pricing(Certificate(bound, links, weights), paid / mass, mass, regrets)


def soft_pricing(work: Workspace, top: float, beta: float, depth: float) -> Pricing:
    """Return the bound of weights exp(beta × (u - top)), lowered to fade out at exp(-depth)."""
    floor = max(top - depth / beta, _IDLE * top)
    links = work.hot_links(floor).copy()
    weights = np.exp(beta * (work.links.util.take(links) - top)) - np.exp(beta * (floor - top))
    return pricing(work, links, np.maximum(weights, 0.0))


def tightest_cut(network: Network, demand: FloatArray) -> tuple[float, IntArray]:
    """Return the most traffic that any node has for its capacity, outward or inward, and where."""
    pressure = np.concatenate((demand.sum(axis=1), demand.sum(axis=0))) / network.cut_capacity
    inward, node = divmod(int(pressure.argmax()), network.n_nodes)
    links = network.link_matrix[:, node] if inward else network.link_matrix[node]
    return float(pressure.max()) * (1 - SAFETY), links[links >= 0]


def node_cut(work: Workspace) -> Certificate:
    """Return the bound of the `tightest_cut`."""
    network = work.network
    pressure, links = tightest_cut(network, work.pair_demand.reshape(network.n_nodes, -1))
    if pressure == 0:
        return NO_BOUND
    return pricing(work, work.own_numbers(links), 1 / network.slope[links]).certificate


def best_of(*certificates: Certificate) -> Certificate:
    """Return the certificate with the highest bound."""
    return max(certificates, key=lambda certificate: certificate.bound)
