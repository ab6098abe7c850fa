"""Lower bounds on the MLU of a workspace, each with the link weights that prove it.

`problems.mlu` has the argument.
"""

from typing import NamedTuple

import numpy as np

from ssdo.arrays import FloatArray, IntArray
from ssdo.paper.workspace import Regrets, Workspace
from ssdo.paths.base import Routing
from ssdo.problems.mlu import tightest_cut
from ssdo.tasks.outcome import SAFETY, Outcome
from ssdo.tasks.progress import NOISE

_IDLE = 1e-9  # A link below this share of the MLU has only rounding on it, and gets no weight.


class Certificate(NamedTuple):
    """`weights` on some of a workspace's `links` prove that no MLU is below `bound`."""

    bound: float
    links: IntArray
    weights: FloatArray


class Pricing(NamedTuple):
    """A certificate, with what it shows about the present routing."""

    certificate: Certificate
    mean: float  # the weighted mean utilisation
    weight_sum: float  # the sum of the weights
    regrets: Regrets


NO_BOUND = Certificate(0.0, np.empty(0, np.uint32), np.empty(0))


def pricing(work: Workspace, links: IntArray, weights: FloatArray) -> Pricing:
    """Return the bound that `weights` on `links` prove."""
    weight_sum, paid = float(weights.sum()), float((weights * work.links.util.take(links)).sum())
    regrets = work.regrets(links, weights)
    bound = (paid * (1 - SAFETY) - regrets.total) / weight_sum
    return Pricing(Certificate(bound, links, weights), paid / weight_sum, weight_sum, regrets)


def soft_pricing(work: Workspace, top: float, beta: float, depth: float) -> Pricing:
    """Return the bound of weights exp(beta × (u - top)), lowered to fade out at exp(-depth)."""
    floor = max(top - depth / beta, _IDLE * top)
    links = work.hot_links(floor).copy()
    weights = np.exp(beta * (work.links.util.take(links) - top)) - np.exp(beta * (floor - top))
    return pricing(work, links, np.maximum(weights, 0.0))


def node_cut(work: Workspace) -> Certificate:
    """Return the bound of the `tightest_cut`."""
    network = work.network
    pressure, links = tightest_cut(network, work.pair_demand.reshape(network.n_nodes, -1))
    if pressure == 0:
        return NO_BOUND
    return pricing(work, work.own_numbers(links), 1 / network.inverse_capacity[links]).certificate


def best_of(*certificates: Certificate) -> Certificate:
    """Return the certificate with the highest bound."""
    return max(certificates, key=lambda certificate: certificate.bound)


def outcome_of(
    work: Workspace, proof: Certificate, demand: FloatArray, start: Routing | None, gain: float
) -> Outcome:
    """Finish `work`, whose MLU has fallen by the share `gain`, in the caller's own numbers."""
    # Setting up may have moved traffic onto infinite links. Else, with no gain, `start` stands.
    is_better = gain > NOISE or work.network.has_infinite_links
    found = Outcome.of(work.finish() if is_better or not start else start, demand)
    found.prices[work.link_numbers(proof.links)] = proof.weights / proof.weights.sum()
    return found._replace(bound=proof.bound * work.unit)
