"""Apply link failures and demand fluctuation to a snapshot."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from experiments.instances.loading import Instance
from experiments.instances.scaling import load_factor
from experiments.plan import Scenario
from ssdo import InputError, PathSet, split_unroutable
from ssdo.arrays import FloatArray, IntArray
from ssdo.objectives.base import Objective
from ssdo.objectives.catalogue import DEFAULT, objective_named

_VARIANCE_SNAPSHOTS = 100
NO_LINKS = np.empty(0, np.int64)


@dataclass(frozen=True)
class Case:
    """One matrix to route. Methods get `demand`; what has lost its last path is `unroutable`."""

    intact: PathSet
    intact_demand: FloatArray
    failed: IntArray
    paths: PathSet
    demand: FloatArray
    unroutable: float = 0.0  # as a share of all demand
    previous: FloatArray | None = None
    past: Sequence[FloatArray] | None = None  # if given, methods get this and never `demand`
    blind: bool = False  # if so, methods route `shown`, and their routing is rescaled onto `paths`
    objective: Objective = DEFAULT
    tracked: Scenario | None = None  # its scenario, if that sets a group size or measures change

    @property
    def shown(self) -> "Case":
        """The case as methods see it."""
        if not self.blind:
            return self
        return replace(self.before_failures(), previous=self.previous, past=self.past)

    @property
    def in_full_view(self) -> "Case":
        """The case with nothing hidden and no group size, whose optimum is the reference."""
        return replace(self, previous=None, past=None, blind=False, tracked=None)

    def before_failures(self) -> "Case":
        return Case(
            self.intact,
            self.intact_demand,
            NO_LINKS,
            self.intact,
            self.intact_demand,
            objective=self.objective,
        )


def surviving(paths: PathSet, failed: IntArray) -> PathSet:
    """Return what is left of `paths` without the links numbered in `failed`."""
    if not len(failed):
        return paths
    circuits = paths.network.circuits
    rest = paths.network.with_circuits(circuits.capacity_without(circuits.rows_of(failed)))
    return paths.surviving(rest)


class Cases:
    """Makes an instance's cases. A seed and a snapshot always give the same one."""

    def __init__(self, instance: Instance, seed: int) -> None:
        self._instance, self._seed = instance, seed

    def make(self, scenario: Scenario, snapshot: int, with_previous: bool = False) -> Case:
        intact, traffic = self._instance.paths, self._instance.traffic
        matrix = traffic.test[snapshot - traffic.first]
        if scenario.fluctuation:
            noise = np.random.default_rng([self._seed, 3, snapshot]).standard_normal(matrix.shape)
            matrix = np.maximum(matrix + noise * np.sqrt(scenario.fluctuation * self._variance), 0)
            if scenario.load:  # the instance is at this load, and the noise has moved it
                matrix = matrix * load_factor(intact, matrix, scenario.load)
        whole, never = split_unroutable(intact, matrix)
        past = traffic.past(snapshot) if scenario.unseen else None
        # A method is told which links have failed, so that choice must not betray the matrix.
        known = split_unroutable(intact, past[-1])[0] if past else whole
        failed = self._failed(scenario, snapshot, known)
        paths = surviving(intact, failed)
        demand, lost = split_unroutable(paths, whole)
        share = float((lost.sum() + never.sum()) / (whole.sum() + never.sum() or 1.0))
        previous = traffic.previous(snapshot) if with_previous else None
        if previous is not None:
            previous = split_unroutable(intact if scenario.blind else paths, previous)[0]
        given = previous, past, scenario.blind, objective_named(scenario.objective)
        return Case(
            intact,
            whole,
            failed,
            paths,
            demand,
            share,
            *given,
            scenario if scenario.is_tracked else None,
        )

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

    def _failed(self, scenario: Scenario, snapshot: int, demand: FloatArray) -> IntArray:
        """A larger failure includes every smaller one of the same snapshot."""
        if not scenario.failures:
            return NO_LINKS
        paths = self._instance.paths
        network, amount = paths.network, scenario.failures
        count = math.ceil(round(amount * network.n_links, 9)) if amount < 1 else int(amount)
        if count >= network.n_links:
            raise InputError(
                f"{self._instance.name} has {network.n_links:,} links; fail fewer than that"
            )
        if scenario.pick == "busiest":
            order = np.argsort(-paths.shortest_routing().utilization(demand), kind="stable")
        else:
            order = np.random.default_rng([self._seed, 4, snapshot]).permutation(network.n_links)
        failed = order[:count]
        if scenario.both_ways:
            back = network.link_matrix[network.heads[failed], network.tails[failed]]
            failed = np.union1d(failed, back[back >= 0])
        return np.sort(failed)
