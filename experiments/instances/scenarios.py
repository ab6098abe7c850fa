"""Apply a scenario to a snapshot: what changes in the network, the demand and the view of them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property, lru_cache

import numpy as np

from experiments.instances.changes import NO_DAMAGE, Damage, cables_of, named_links, resized
from experiments.instances.loading import Instance
from experiments.instances.scaling import load_factor
from experiments.plan import BY_MLU, EACH, NAMED, Scenario, Scoring
from ssdo import AllPaths, InputError, PathSet, Trace, split_unroutable
from ssdo.arrays import FloatArray, IntArray
from ssdo.problems.base import Objective

_VARIANCE_SNAPSHOTS = 100
_FLUCTUATION, _FAILURES, _ERROR, _CAPACITIES = 3, 4, 6, 7  # each has its own random numbers


@dataclass(frozen=True)
class Case:
    """One matrix to route. `demand` lacks what has lost its last path, which is `unroutable`."""

    intact: PathSet
    intact_demand: FloatArray
    damage: Damage
    paths: PathSet
    demand: FloatArray
    unroutable: float = 0.0  # as a share of all demand
    previous: FloatArray | None = None
    past: Sequence[FloatArray] | None = None  # if given, methods get this and never `demand`
    blind: bool = False  # if so, methods route `shown`, and their routing is rescaled onto `paths`
    scoring: Scoring = BY_MLU
    tracked: Scenario | None = None  # its scenario, if that sets a group size or measures change
    error: FloatArray | None = None  # the factor on each demand that methods see

    @property
    def objective(self) -> Objective:
        return self.scoring.objective

    @property
    def is_misleading(self) -> bool:
        """Whether methods see another network or matrix than the one that scores them."""
        return self.blind or self.error is not None

    @cached_property
    def shown(self) -> "Case":
        """The case as methods see it."""
        seen = self.before_failures() if self.blind else self
        demand = seen.demand if self.error is None else seen.demand * self.error
        return replace(seen, demand=demand, previous=self.previous, past=self.past, error=None)

    @property
    def in_full_view(self) -> "Case":
        """The case with nothing hidden and no group size, whose optimum is the reference."""
        given = self.intact, self.intact_demand, self.damage, self.paths, self.demand
        return Case(*given, self.unroutable, scoring=replace(self.scoring, metrics=()))

    def before_failures(self) -> "Case":
        whole = self.intact, self.intact_demand
        return Case(*whole, NO_DAMAGE, *whole, scoring=self.scoring)


class Cases:
    """Makes an instance's cases. A seed, a snapshot and a draw always give the same one."""

    def __init__(self, instance: Instance, seed: int, scoring: Scoring = BY_MLU) -> None:
        self._instance, self._seed, self._scoring = instance, seed, scoring
        self._changed, self._left = cache(self._changed_paths), lru_cache(1)(Damage.applied_to)

    def draws(self, scenario: Scenario) -> list[Scenario]:
        count = len(self._cables) if scenario.pick == EACH else scenario.draws
        return [replace(scenario, draw=draw) for draw in range(count)]

    def make(self, scenario: Scenario, snapshot: int, with_previous: bool = False) -> Case:
        intact, traffic = self._changed(scenario.paths, scenario.capacities), self._instance.traffic
        matrix = traffic.at(snapshot)
        if scenario.fluctuation:
            noise = self._random(_FLUCTUATION, snapshot).standard_normal(matrix.shape)
            matrix = np.maximum(matrix + noise * np.sqrt(scenario.fluctuation * self._variance), 0)
            if scenario.load:  # the instance is at this load, and the noise has moved it
                matrix = matrix * load_factor(self._instance.paths, matrix, scenario.load)
        whole, never = split_unroutable(intact, matrix)
        past = traffic.past(snapshot) if scenario.unseen else None
        # A method is told which links have failed, so that choice must not betray the matrix.
        known = split_unroutable(intact, past[-1])[0] if past else whole
        failed = self._failed(scenario, snapshot, intact, known)
        damage = Damage(tuple(failed.tolist()), scenario.loss)
        paths = self._left(damage, intact)
        demand, lost = split_unroutable(paths, whole)
        share = float((lost.sum() + never.sum()) / (whole.sum() + never.sum() or 1.0))
        previous = traffic.previous(snapshot) if with_previous else None
        if previous is not None:
            previous = split_unroutable(intact if scenario.blind else paths, previous)[0]
        tracked = scenario if scenario.is_tracked else None
        given = previous, past, scenario.blind, self._scoring, tracked
        case = Case(intact, whole, damage, paths, demand, share, *given)
        return self._with_error(case, scenario.error, snapshot) if scenario.error else case

    def _random(self, stream: int, snapshot: int, draw: int = 0) -> np.random.Generator:
        return np.random.default_rng([self._seed, stream, snapshot % 2**32, draw])

    def _with_error(self, case: Case, spread: float, snapshot: int) -> Case:
        """Every matrix that a method is shown has lognormal factors, with a mean of one."""

        def error(at: int) -> FloatArray:
            return self._random(_ERROR, at).lognormal(-(spread**2) / 2, spread, case.demand.shape)

        true, earliest = case.past, self._instance.traffic.earliest
        past = true and Trace(len(true), lambda at: true[at] * error(earliest + at))
        previous = None if case.previous is None else case.previous * error(snapshot - 1)
        return replace(case, error=error(snapshot), previous=previous, past=past)

    def _changed_paths(self, count: int | None, spread: float) -> PathSet:
        paths = self._instance.paths
        if count and isinstance(paths, AllPaths):
            raise InputError("scenario.paths replaces listed paths, and paths=all lists none")
        paths = self._instance.search(paths.network, count) if count else paths
        return resized(paths, spread, self._random(_CAPACITIES, 0)) if spread else paths

    @cached_property
    def _cables(self) -> IntArray:
        return cables_of(self._instance.network)

    @cached_property
    def _variance(self) -> FloatArray:
        """The variance of each demand's change from one snapshot to the next."""
        test = self._instance.traffic.test[:_VARIANCE_SNAPSHOTS]
        if len(test) < 3:
            raise InputError(
                f"{self._instance.name} has too few snapshots to measure how demands change; "
                "give a trace, or traffic=varied"
            )
        last, squares = test[0], np.zeros(test[0].shape)
        for matrix in test[1:]:
            squares += (matrix - last) ** 2
            last = matrix
        steps = len(test) - 1
        return np.maximum(squares / steps - ((last - test[0]) / steps) ** 2, 0.0)

    def _failed(
        self, scenario: Scenario, snapshot: int, paths: PathSet, demand: FloatArray
    ) -> IntArray:
        """A larger failure includes every smaller one of the same snapshot and draw."""
        network, amount = paths.network, scenario.failures
        count = math.ceil(round(amount * network.n_links, 9)) if amount < 1 else int(amount)
        if not count:
            return np.empty(0, np.int64)
        if scenario.pick == EACH:
            failed = self._cables[[scenario.draw]]
        elif scenario.pick == NAMED:
            failed = named_links(network, scenario.links, self._instance.name)
        elif scenario.pick == "busiest":
            order = np.argsort(-paths.shortest_routing().utilization(demand), kind="stable")
            failed = order[:count]
        else:
            random = self._random(_FAILURES, snapshot, scenario.draw)
            failed = random.permutation(network.n_links)[:count]
        back = network.links_between(network.heads[failed], network.tails[failed])
        failed = np.union1d(failed, back[back >= 0] if scenario.both_ways else failed)
        if len(failed) == network.n_links:
            raise InputError(
                f"{self._instance.name} has {network.n_links:,} links; fail fewer than that"
            )
        return failed
