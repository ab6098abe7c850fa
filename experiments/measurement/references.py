"""What each score is divided by: the LP's optimum or, where the LP fails, a proven bound."""

import contextlib
import math
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np

from experiments.instances.loading import Instance
from experiments.instances.scenarios import Case
from experiments.measurement import optima
from experiments.measurement.evaluator import proven_bound
from experiments.measurement.isolation import Outcome, Worker
from experiments.plan import MethodSpec, Scenario, Study
from ssdo.problems.catalogue import DEFAULT
from ssdo.runtime.storage import digest

_BUDGETS = 2  # the references get this many times the total time of a method


class Reference(NamedTuple):
    value: float | None
    kind: str


_NONE = Reference(None, "")


class References:
    """One instance's references. Each rests on a certificate that the evaluator has checked."""

    def __init__(self, instance: Instance, seed: int, notify: Callable[[str], None]) -> None:
        self._instance, self._seed, self._notify = instance, seed, notify
        self._known: dict[str, Reference] = {}
        self._workers: dict[str, Worker] = {}
        self._open = contextlib.ExitStack()
        self._unsolved: set[str] = set()
        self._solved = False
        self._spent = 0.0  # seconds, on optima that no row has asked for

    def key(self, case: Case) -> str:
        given = case.intact.fingerprint, case.intact.network.capacity, case.intact_demand
        links, loss = case.damage
        failed = [np.array(links)] * bool(links) + [loss] * (loss < 1)
        # The MLU's optima are stored under keys that name no objective.
        objective = [case.objective.name] * (case.objective is not DEFAULT)
        return digest(optima.VERSION, *given, *objective, *failed)

    def known(self, key: str) -> Reference | None:
        return self._known.get(key)

    def recall(self, row: Mapping[str, Any]) -> None:
        """Take a reference from a stored row, so that a resumed run agrees with itself."""
        if row.get("reference") is not None:
            self._offer(row["case"], Reference(row["reference"], row["reference_kind"]))

    def learn(self, case: Case, outcome: Outcome, last_resort: bool) -> None:
        """Take an LP's result on a case in full view, if its checked certificate proves it optimal.

        The failure of the `last_resort` leaves the case to the bound.
        """
        key, score, answer = self.key(case), outcome.score, outcome.answer
        if not (score and answer and optima.is_optimum(score.score, score.bound)):
            self._unsolved |= {key} if last_resort else set()
            return
        self._solved = True
        self._offer(key, Reference(score.score, "lp"))
        if answer.link_prices is not None:
            optima.keep(key, score.score, answer.link_prices)

    def _offer(self, key: str, reference: Reference) -> None:
        """The first reference stands, until an optimum replaces a bound."""
        known = self._known.get(key)
        if known is None or (known.kind != "lp" and reference.kind == "lp"):
            self._known[key] = reference

    def of(self, case: Case, study: Study) -> Reference:
        """Return the reference on the network as it is, without the links that have failed."""
        key, case = self.key(case), case.in_full_view
        if key not in self._known and study.optimum and (optimum := optima.recall(key, case)):
            self._known[key] = Reference(optimum, "lp")
        give_up = study.limits.give_up_after
        hopeless = give_up and not self._solved and len(self._unsolved) >= give_up
        budget = study.sampled and study.limits.total_seconds
        hopeless = hopeless or bool(budget and self._spent > _BUDGETS * budget)
        if study.optimum and key not in self._known and key not in self._unsolved and not hopeless:
            outcome = self._worker(study.optimum, study).measure(case, study.limits.seconds)
            late = outcome.status == "timeout"
            self._spent += (outcome.time_limit if late else outcome.seconds) or 0.0
            self.learn(case, outcome, last_resort=True)
        if key not in self._known and not study.bound:
            bound = proven_bound(case, np.zeros(case.paths.network.n_links))
            self._known[key] = Reference(bound, "bound") if 0 < bound < math.inf else _NONE
        if key not in self._known and study.bound:
            score = self._worker(study.bound, study).measure(case, None).score
            self._known[key] = Reference(score.bound, "bound") if score else _NONE
        return self._known[key]

    def _worker(self, method: MethodSpec, study: Study) -> Worker:
        if method.key not in self._workers:
            plain = Scenario(objective=study.objective)
            worker = Worker(method, self._instance, study.limits, self._seed, self._notify, plain)
            self._workers[method.key] = self._open.enter_context(worker)
        return self._workers[method.key]

    def close(self) -> None:
        """Stop the workers. They start again if another reference is needed."""
        self._open.close()
        self._workers.clear()
