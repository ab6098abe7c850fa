"""SSDO (Mao et al., Algorithm 2): balance the pairs on the busiest links, round after round."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from ssdo.arrays import FloatArray, IntArray
from ssdo.errors import InputError
from ssdo.paper import authors
from ssdo.paper.bounds import Certificate, best_of, node_cut, outcome_of, soft_pricing
from ssdo.paper.explicit_bbsm import ExplicitBalancer
from ssdo.paper.explicit_workspace import ExplicitWorkspace
from ssdo.paper.two_hop_bbsm import TwoHopBalancer
from ssdo.paper.two_hop_workspace import TwoHopWorkspace
from ssdo.paper.workspace import Workspace
from ssdo.paths.base import PathSet, Routing
from ssdo.paths.two_hop import TwoHopPaths
from ssdo.tasks.outcome import Outcome
from ssdo.tasks.progress import Progress

_TIE = 1e-9  # Links this close to the MLU are at the MLU.
# SSDO's bound tries a broad and a narrow set of weights: beta × MLU, as in SSDO+.
_SHARPNESSES = (60, 600)
_DEPTH = 6.0  # Weights below exp(-6) of the largest are left out, which spares most links.
_DRIFTING = 1 - 1e-3  # After the MLU has fallen by more than this share, loads are summed afresh.


@dataclass(frozen=True)
class Rules:
    """How SSDO selects pairs and when it stops. The paper's text is `band=0, patience=1`."""

    band: float = 0.01  # links within this share of the MLU are hot
    patience: int = 3  # stop after this many rounds in a row with no gain
    tolerance: float = 1e-6  # a smaller relative fall of the MLU is no gain
    order: str = "hot"  # "static" is every pair in every round; "authors" their queue and start

    def __post_init__(self) -> None:
        if not 0 <= self.band < 1:
            raise InputError(f"band is {self.band!r}; give a share from 0 up to 1")
        if not self.patience >= 1:
            raise InputError(f"patience is {self.patience!r}; give one round or more")
        if not self.tolerance > 0:
            raise InputError(f"tolerance is {self.tolerance!r}; give a positive number")
        if self.order not in ("hot", "static", "authors"):
            raise InputError(f"order is {self.order!r}; choose 'hot', 'static' or 'authors'")

    def cold_start(self, paths: PathSet) -> Routing | None:
        """Return the routing to start from, unless that has each pair on its first path."""
        is_path_form = self.order == "authors" and not authors.has_two_hop_form(paths)
        return authors.even_start(paths) if is_path_form else None


class Balancer(Protocol):
    """SD selection and the subproblem's solver, for one form of paths."""

    def pairs_on(self, hot: IntArray) -> tuple[IntArray, IntArray]: ...
    def balance(self, queue: IntArray) -> None: ...


def balancer_for(work: ExplicitWorkspace | TwoHopWorkspace) -> Balancer:
    return TwoHopBalancer(work) if isinstance(work, TwoHopWorkspace) else ExplicitBalancer(work)


def select_pairs(
    work: Workspace, balancer: Balancer, mlu: float, rules: Rules, by_node: bool = False
) -> IntArray:
    """Return the round's queue: the pairs that meet the most hot links come first."""
    if rules.order == "static":
        return np.flatnonzero(work.demand)
    hot, network = work.hot_links(mlu * (1 - max(rules.band, _TIE))), work.network
    if by_node:
        links = work.link_numbers(hot)
        pairs = authors.pairs_at_ends(network.tails[links], network.heads[links], network.n_nodes)
        return pairs[work.demand[pairs] > 0]
    pairs, frequency = balancer.pairs_on(hot)
    return pairs[np.lexsort((pairs, -frequency))]


def run_rounds(
    work: ExplicitWorkspace | TwoHopWorkspace, rules: Rules, progress: Progress, balancer: Balancer
) -> None:
    """Balance each round's queue until the MLU stops falling or time is up."""
    by_node = rules.order == "authors" and authors.has_two_hop_form(work.paths)
    mlu, idle = work.peak(), 0
    while True:
        progress.record(mlu * work.unit)
        progress.log("SSDO", mlu * work.unit, 0.0)
        if progress.expired or not mlu > 0 or idle >= rules.patience:
            return
        queue = select_pairs(work, balancer, mlu, rules, by_node)
        for batch in progress.batches(queue, work.batch):
            balancer.balance(batch)
            progress.subproblems += len(batch)
        before, mlu = mlu, work.peak()
        idle = idle + 1 if before - mlu <= rules.tolerance * before else 0


def certify(work: Workspace) -> Certificate:
    """Return the best bound that the routing's own utilisations suggest. It may be loose."""
    mlu = work.peak()
    if mlu <= 0:
        return node_cut(work)
    soft = (soft_pricing(work, mlu, sharpness / mlu, _DEPTH) for sharpness in _SHARPNESSES)
    return best_of(node_cut(work), *(result.certificate for result in soft))


def workspace(
    paths: PathSet, demand: FloatArray, start: Routing | None
) -> ExplicitWorkspace | TwoHopWorkspace:
    """Return the workspace in which SSDO works on `paths`."""
    if isinstance(paths, TwoHopPaths):
        return TwoHopWorkspace(paths, demand, start, undoable=False)
    return ExplicitWorkspace(paths.explicit(), demand, start)


def run_ssdo(
    paths: PathSet, demand: FloatArray, rules: Rules, progress: Progress, start: Routing | None
) -> tuple[Outcome, str]:
    """Return what SSDO makes of a checked `demand`, and why it stops if it has the time."""
    start = start or rules.cold_start(paths)
    work = workspace(paths, demand, start)
    first = work.peak()
    run_rounds(work, rules, progress, balancer_for(work))
    gain = 1 - work.peak() / first if first else 0.0
    if gain > _DRIFTING:  # The bound rests on the utilisations, which have lost their last digits.
        work = workspace(paths, demand, start := work.finish())
    reason = "no pair gains by moving alone, and the bound of the paper's SSDO is often loose"
    return outcome_of(work, certify(work), demand, start, gain), reason
