"""Fail each cable, or each group of links, in turn, and route round it."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from ssdo.arrays import IntArray
from ssdo.demand_list import DemandLike, DemandList
from ssdo.errors import InputError
from ssdo.network import Link, Network
from ssdo.objectives.base import relative_gap
from ssdo.objectives.catalogue import DEFAULT
from ssdo.paths.base import PathSet
from ssdo.rerouting import carry_solution
from ssdo.solution import Solution, Status
from ssdo.solver import solve

Groups: TypeAlias = Mapping[str, Iterable[Link]]
_ROUNDING = 1e-9  # A throughput that falls by a smaller share has not changed.


@dataclass(frozen=True)
class Failure:
    """The best that can be done without the directed links in `failed`.

    `mlu` and `lower_bound` are for the demand that still has a path. The rest, that of
    `unroutable_pairs` pairs, comes to `unroutable_demand`.

    For the objective "throughput", the last three fields are set, and `lost` is the traffic that
    the failure costs. The others are then as in `Solution`.
    """

    name: str
    failed: tuple[Link, ...]
    mlu: float
    lower_bound: float
    status: Status
    unroutable_demand: float
    unroutable_pairs: int
    busiest_link: Link | None
    seconds: float
    throughput: float | None = None
    upper_bound: float | None = None
    intact_throughput: float | None = None

    @property
    def gap(self) -> float:
        return relative_gap(
            self.mlu if self.upper_bound is None else self.upper_bound, self.lower_bound
        )

    @property
    def lost(self) -> float | None:
        """How much less is carried than on the intact network, to within the two gaps."""
        if self.throughput is None or self.intact_throughput is None:
            return None
        fall = self.intact_throughput - self.throughput
        return fall if fall > _ROUNDING * self.intact_throughput else 0.0

    @property
    def harm(self) -> float:
        """What failures are ranked by: the traffic `lost`, or else the MLU."""
        return self.mlu if self.lost is None else self.lost


def sweep_failures(
    paths: PathSet,
    demand: DemandLike,
    groups: Groups | None = None,
    gap: float = 1e-3,
    time_limit: float | None = None,
    init: Solution | None = None,
    on_failure: Callable[[Failure, Solution], object] | None = None,
    *,
    objective: str = DEFAULT.name,
) -> list[Failure]:
    """Return what the loss of each cable does to the optimum, worst first.

    A cable is the links between two nodes, in both directions. `groups` names other sets of cables
    to fail in their place. Candidate paths that cross a failed link are lost, and none are added;
    `all_paths` finds new routes. Each case starts from the intact network's solution, which starts
    from `init`. No solution is kept, but `on_failure` is shown each. Raises what `solve` does.

    The worst has the highest MLU or, with `objective="throughput"`, loses the most traffic.

    >>> import numpy as np, ssdo
    >>> net = ssdo.Network.from_matrix([[0, 3, 1], [3, 0, 2], [1, 2, 0]])
    >>> worst = sweep_failures(ssdo.all_paths(net), [[0, 2, 0], [0, 0, 0], [0, 0, 0]])[0]
    >>> worst.failed, worst.mlu
    (((0, 1), (1, 0)), 2.0)
    """
    intact = solve(paths, demand, gap=gap, time_limit=time_limit, init=init, objective=objective)
    failures = []
    for name, links in failure_cases(paths.network, groups):
        failure, solution = solve_failure(paths, demand, intact, name, links, gap, time_limit)
        failures.append(failure)
        if on_failure:
            on_failure(failure, solution)
    return sorted(failures, key=severity)


def severity(failure: Failure) -> tuple[float, float]:
    """Return the key that puts the most harm first, and of equals the most demand cut off."""
    return -failure.harm, -failure.unroutable_demand


def failure_cases(network: Network, groups: Groups | None) -> list[tuple[str, IntArray]]:
    """Return the name and the link numbers of each group, or else of each cable."""
    if groups is None:
        back = network.links_between(network.heads, network.tails)
        firsts = np.flatnonzero((back < 0) | (network.tails < network.heads))
        ends = (network.links[link] for link in firsts)
        return [(network.cable_name(*cable), _links_of(network, [cable])) for cable in ends]
    if not isinstance(groups, Mapping):
        raise InputError("groups must give each a name, as in {'duct': [('a', 'b'), ('a', 'c')]}")
    cases = []
    for name, cables in groups.items():
        try:
            cases.append((str(name), _links_of(network, cables)))
        except InputError as error:
            raise InputError(f"group {name!r}: {error}") from None
    return cases


def _links_of(network: Network, cables: Iterable[Link]) -> IntArray:
    links: set[int] = set()
    for cable in cables:
        if not (isinstance(cable, tuple | list | np.ndarray) and len(cable) == 2):
            raise InputError(
                f"{cable!r:.60} is not a link's two ends; for a node, give network.links_at(node)"
            )
        links.update(network.cable(*cable))
    return np.array(sorted(links), np.int64)


def solve_failure(
    paths: PathSet,
    demand: DemandLike,
    intact: Solution,
    name: str,
    links: IntArray,
    gap: float,
    time_limit: float | None,
) -> tuple[Failure, Solution]:
    """Solve without `links`, from the `intact` solution and for its objective."""
    failed = tuple(paths.network.links[link] for link in links)
    rest = paths.surviving(paths.network.without(failed))
    routable, cut_off = rest.split(demand)
    start = carry_solution(intact, rest)
    solution = solve(
        rest, routable, gap=gap, time_limit=time_limit, init=start, objective=intact.objective
    )
    failure = Failure(
        name,
        failed,
        solution.mlu,
        solution.lower_bound,
        solution.status,
        float(cut_off.sum()),
        len(DemandList.of(cut_off).pairs),
        rest.network.links[solution.utilization.argmax()] if solution.mlu > 0 else None,
        solution.seconds,
        solution.throughput,
        solution.upper_bound,
        intact.throughput,
    )
    return failure, solution
