"""Solve the cases of a sweep, on every core, and score the reactions that come before a solve."""

import time
from collections.abc import Callable, Generator, Iterable, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from ssdo.arrays import FloatArray, places_in
from ssdo.errors import InputError
from ssdo.model.demand import FEW_NODES
from ssdo.model.demand_list import Demand, DemandLike, DemandList
from ssdo.model.network import Network
from ssdo.paths.base import PathSet, Routing
from ssdo.paths.explicit import ExplicitPaths, ExplicitRouting
from ssdo.paths.partial import PartialRouting
from ssdo.paths.some_pairs import NO_PAIRS
from ssdo.planning.failures.cases import Case, Groups, failure_cases
from ssdo.planning.failures.result import Failure, severity
from ssdo.planning.failures.settling import Known, onto_candidates, round_any_route
from ssdo.planning.failures.traffic import PathTraffic, delivered
from ssdo.planning.igp import Forwarding, Igp, weight_or_hops
from ssdo.problems.catalogue import DEFAULT
from ssdo.runtime.memory import available_memory
from ssdo.runtime.threads import thread_stream
from ssdo.solution import Solution
from ssdo.solving.rerouting import carry_link_values, carry_solution, same_splits, unlisted
from ssdo.solving.solver import solve
from ssdo.tasks.progress import quiet

REACTIONS = ("local", "igp")
_INTACT = Case("", (), np.empty(0, np.int64))
_AHEAD = 8  # Cases are begun this far ahead, so that a slow one does not keep the cores waiting.
_FEW_HOPS = 8  # On longer paths, bundles save even one solve more than they take to find.
_BYTES_PER_PAIR, _BYTES_PER_HOP = 200, 60  # of one solve, generously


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
    fail: str = "cables",
    fallback: bool = True,
    react: str | Iterable[str] = (),
    weight: str | None = None,
    routing: Solution | Routing | None = None,
) -> list[Failure]:
    """Return what the loss of each cable does to the optimum, worst first.

    A cable is the links between two nodes, in both directions. `fail` may instead be "circuits",
    for each of parallel links alone, "nodes", or "pairs" of cables. `groups` names other sets of
    cables (a, b) or circuits (a, b, name) to fail.

    Candidate paths that cross a failed link are lost. A pair that has none left gets the IGP's
    shortest or, without `fallback`, is cut off. `all_paths` finds new routes. `react` names what
    else to score: "local", where sources rescale the intact solution over the paths that survive
    and the rest follow the IGP, and "igp", where all do. `weight` is the IGP's, as in `Igp`. A
    `routing` is scored under "local", in place of the intact solution.

    The intact network's solve starts from `init`. No solution is kept, but `on_failure` is shown
    each; every case is then solved, from the intact solution. Raises what `solve` does.

    The worst cut off most traffic. The others follow by their MLU, under a reaction if there is
    one. With `objective="throughput"`, the worst lose the most traffic. Under "local" the
    sources then go on sending what was admitted; under "igp" or a `routing`, they send everything.

    >>> import numpy as np, ssdo
    >>> net = ssdo.Network.from_matrix([[0, 3, 1], [3, 0, 2], [1, 2, 0]])
    >>> worst = sweep_failures(ssdo.all_paths(net), [[0, 2, 0], [0, 0, 0], [0, 0, 0]])[0]
    >>> worst.failed, worst.mlu
    (((0, 1), (1, 0)), 2.0)
    """
    intact = solve(paths, demand, gap=gap, time_limit=time_limit, init=init, objective=objective)
    reactions = checked_reactions(react, routing is not None)
    igp = (
        routers(paths.network, weight, bool(reactions)) if fallback or reactions or weight else None
    )
    rules = Rules(gap, time_limit, igp, fallback, reactions, on_failure is not None)
    cases, failures = failure_cases(paths.network, groups, fail), []
    installed = None if routing is None else installed_on(paths, demand, routing)
    with closing(Sweep(paths, demand, intact, rules, installed).run(cases)) as results:
        for failure, solution in results:
            failures.append(failure)
            if on_failure and solution:
                on_failure(failure, solution)
    return sorted(failures, key=severity)


def checked_reactions(react: str | Iterable[str], has_routing: bool) -> tuple[str, ...]:
    """Return the reactions that `react` names, in their usual order, or raise InputError."""
    names = [react] if isinstance(react, str) else list(react or ())
    names += ["local"] * has_routing
    if unknown := [name for name in names if name not in REACTIONS]:
        raise InputError(f"the reaction is {unknown[0]!r}; choose 'local', 'igp' or both")
    return tuple(name for name in REACTIONS if name in names)


def routers(network: Network, weight: str | None, is_scored: bool) -> Forwarding:
    """Return the IGP. If it only offers paths to a solve, hops stand in for a doubtful weight."""
    if is_scored:
        return Igp(network, weight)
    return Forwarding(network, weight or weight_or_hops(network))


def installed_on(paths: PathSet, demand: DemandLike, given: Solution | Routing) -> Routing:
    """Return a user's routing on the network of `paths`. It must serve the demand that they do."""
    routing = given.routing if isinstance(given, Solution) else given
    if not isinstance(routing, Routing):
        raise InputError(f"routing is a {type(given).__name__}; give a Solution or a Routing")
    network, pairs = paths.network, DemandList.of(paths.split(demand)[0]).pairs
    some = same_splits(routing, network, pairs)
    if (lacking := pairs[places_in(some.pair_of, pairs) < 0]).size:
        raise unlisted(network, lacking)
    return PartialRouting.of(network, some)


@dataclass(frozen=True)
class Rules:
    """How each case is answered. The `fallback` and the `reactions` need the `igp`."""

    gap: float
    time_limit: float | None
    igp: Forwarding | None
    fallback: bool
    reactions: tuple[str, ...]
    wants_solutions: bool = False
    max_utilization: float | None = None  # Each solve settles whether its MLU can be under it.


class Result(NamedTuple):
    failure: Failure
    solution: Solution | None  # only if the rules want it


class Sweep:
    """The failures under one matrix. Demand that `paths` never served stays cut off in each."""

    def __init__(
        self,
        paths: PathSet,
        demand: DemandLike,
        intact: Solution,
        rules: Rules,
        installed: Routing | None = None,
    ) -> None:
        self._paths, self._network, self._intact, self._rules = paths, paths.network, intact, rules
        self._demand, never = paths.split(demand)
        self._never = DemandList.of(never)
        is_unlisted = bool(paths.routes)
        self._can_settle = not rules.wants_solutions and not (
            # Extra hops count from the shortest route that is left, so a failure can add routes.
            paths.routes and paths.routes.slack < self._network.n_nodes
        )
        # On a small network, carrying the intact paths over takes longer than it saves.
        self._is_hot = (
            rules.wants_solutions
            or rules.time_limit is not None
            or intact.carried is not None
            or (is_unlisted and self._network.n_nodes > FEW_NODES)
        )
        none = self._described(_INTACT, intact, None)
        self._whole = self._known(none, intact, self._demand)
        self._smaller: dict[int, Known | None] = {}
        is_local = "local" in rules.reactions
        if (is_local and not installed) or (self._whole and not is_unlisted):
            self._traffic = PathTraffic(intact.routing, _carried(intact, self._demand))
        self._sent = DemandList.of(self._demand if installed else _carried(intact, self._demand))
        if is_local:
            self._installed = PathTraffic(installed, self._demand) if installed else self._traffic

    def run(self, cases: Sequence[Case]) -> Generator[Result, None, None]:
        """Yield the result of each case, in order."""
        threads = max(int(available_memory() // self._bytes_a_solve()), 1)
        if self._can_settle and self._paths.routes:
            parts = {id(part): part for case in cases for part in case.parts}
            found = thread_stream(self._as_part, parts.values(), threads, _AHEAD)
            self._smaller = dict(zip(parts, found, strict=True))
        yield from thread_stream(self._result, cases, threads, _AHEAD)

    def _bytes_a_solve(self) -> int:
        paths, pairs = self._paths, len(DemandList.of(self._demand).pairs)
        if paths.routes:
            hops = self._intact.routing.hop_count
        else:
            hops, pairs = len(getattr(paths, "hops", ())) or paths.n_paths, paths.counts.size
        return _BYTES_PER_PAIR * pairs + _BYTES_PER_HOP * hops + 1

    def _result(self, case: Case) -> Result:
        capacity = self._capacity(case)
        if known := self._settled(case, capacity):
            failure, solution = known.failure, None
        else:
            failure, solution, _ = self._solved(case)
        shown = solution if self._rules.wants_solutions else None
        return Result(replace(failure, **self.reactions(case)), shown)

    def _as_part(self, case: Case) -> Known | None:
        return self._settled(case, self._capacity(case)) or self._known(*self._solved(case))

    def _capacity(self, case: Case) -> FloatArray:
        circuits = self._network.circuits
        return np.bincount(circuits.link, circuits.capacity_without(case.rows)).astype(np.float64)

    def _known(self, failure: Failure, solution: Solution, demand: Demand) -> Known | None:
        """A pair that sends nothing could be cut off unseen, so then the case settles no other."""
        carried = _carried(solution, demand)
        is_all_seen = len(DemandList.of(carried).pairs) == len(DemandList.of(demand).pairs)
        if not (self._can_settle and failure.status == "proven" and is_all_seen):
            return None
        load = solution.routing.load(carried)
        return Known(failure, carry_link_values(load, solution.paths.network, self._network))

    def _settled(self, case: Case, capacity: FloatArray) -> Known | None:
        began, paths = time.perf_counter(), self._paths
        for known in filter(None, [*(self._smaller.get(id(x)) for x in case.parts), self._whole]):
            if paths.routes:
                load = round_any_route(paths.routes, known, capacity)
            else:
                load = onto_candidates(paths, self._traffic, known, capacity)
            if load is not None:
                utilization, old = _over(load, capacity), known.failure
                mlu = float(utilization.max(initial=0.0))
                failure = replace(
                    old,
                    name=case.name,
                    failed=case.failed,
                    mlu=mlu,
                    lower_bound=old.lower_bound if old.upper_bound else min(old.lower_bound, mlu),
                    busiest_link=self._network.links[utilization.argmax()] if mlu > 0 else None,
                    seconds=time.perf_counter() - began,
                    settled=True,
                )
                return Known(failure, load)
        return None

    def _solved(self, case: Case) -> tuple[Failure, Solution, Demand]:
        """Return the result, its solution, and the demand that still has a path."""
        rules, intact = self._rules, self._intact
        network = self._network.with_circuits(self._network.circuits.capacity_without(case.rows))
        rest = self._paths.surviving(network)
        routable, cut_off = rest.split(self._demand)
        if rules.fallback and rules.igp and not rest.routes and cut_off.any():
            shortest = Forwarding(network, rules.igp.weight).listed(cut_off, self._paths.max_count)
            if len(shortest.ratios):
                kept = rest.explicit().shortest_routing().stated()
                rest = ExplicitRouting.in_table(network, kept.merged(shortest)).paths
                routable, cut_off = rest.split(self._demand)
        if isinstance(rest, ExplicitPaths) and len(rest.hops) < _FEW_HOPS * rest.n_paths:
            rest.index_for_one_solve()
        start = carry_solution(intact, rest) if self._is_hot else None
        with quiet():
            solution = solve(
                rest,
                routable,
                "ssdo-plus",
                rules.gap,
                rules.time_limit,
                start,
                objective=intact.objective,
                max_utilization=rules.max_utilization,
            )
        return self._described(case, solution, cut_off), solution, routable

    def _described(self, case: Case, solution: Solution, cut_off: Demand | None) -> Failure:
        network, busiest = solution.paths.network, None
        if solution.mlu > 0:
            link = solution.utilization.argmax()
            busiest = network.nodes[network.tails[link]], network.nodes[network.heads[link]]
        lost = [self._never] + ([] if cut_off is None else [DemandList.of(cut_off)])
        return Failure(
            case.name,
            case.failed,
            solution.mlu,
            solution.lower_bound,
            solution.status,
            float(sum(each.sum() for each in lost)),
            sum(len(each.pairs) for each in lost),
            busiest,
            solution.seconds,
            solution.throughput,
            solution.upper_bound,
            self._intact.throughput,
            stranded_demand=sum((_passing(each, case.node) for each in lost[1:]), 0.0),
        )

    def reactions(self, case: Case = _INTACT) -> dict[str, Any]:
        """Return the MLU under each and any traffic that it loses, as fields of a `Failure`."""
        rules, found, intact = self._rules, {}, self._intact.throughput
        if not (rules.igp and rules.reactions):
            return {}
        igp, capacity = rules.igp.without(case.rows), self._capacity(case)
        for name in rules.reactions:
            some, by_igp, utilization = NO_PAIRS, self._demand, np.zeros(len(capacity))
            if name == "local":
                some, by_igp = self._installed.rescaled(np.flatnonzero(capacity == 0))
                utilization = _over(self._installed.load(some), capacity)
            utilization += igp.load(by_igp) / igp.capacity
            found[f"mlu_{name}"] = float(utilization.max(initial=0.0))
            if intact is not None:
                through = delivered(igp.listed(by_igp), by_igp, utilization)
                found[f"lost_{name}"] = intact - through - delivered(some, self._sent, utilization)
        return found


def _passing(demand: DemandList, node: int | None) -> float:
    """Return how much of `demand` neither starts nor ends at the node in that place."""
    sources, targets = np.divmod(demand.pairs, demand.n_nodes)
    return float(demand.volumes[(sources != node) & (targets != node)].sum())


def _carried(solution: Solution, demand: Demand) -> Demand:
    return demand if solution.carried is None else solution.carried


def _over(load: FloatArray, capacity: FloatArray) -> FloatArray:
    return np.divide(load, capacity, np.zeros(len(load)), where=capacity > 0)
