"""A controller in time: until its answer is ready, its last routing carries the new traffic.

Snapshots arrive a period apart. Whenever the controller is free it takes the newest that it has not
yet routed, so a slow one skips some. The clock is simulated, from the times that were measured.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from experiments.instances.scenarios import Case
from experiments.measurement.evaluator import Decision, Score, scored
from experiments.measurement.isolation import Outcome


class Timeline:
    """`decide` runs the method on a snapshot. Those from `earliest` to `first` are only history."""

    def __init__(
        self,
        decide: Callable[[int], Outcome],
        period: float,
        first: int,
        earliest: int,
        give_up_after: int | None = None,
    ) -> None:
        self._decide, self._period, self._give_up_after = decide, period, give_up_after
        self._now, self._timeouts = first, 0
        self._answered: Outcome | None = None  # the last that was ok
        self._in_force = self._first_routing(first, earliest)
        self._coming: Outcome | None = None
        self._wait = 0.0  # seconds until that is ready
        self._reason = ""

    def _first_routing(self, first: int, earliest: int) -> Decision | None:
        """Return one as old as it would be, had the controller been running for long."""
        if first == earliest:
            return None
        last = self._tried(first - 1)
        start = max(first - math.ceil((last.seconds or 0.0) / self._period), earliest)
        return (self._tried(start) if start < first - 1 else last).decision

    def _tried(self, snapshot: int) -> Outcome:
        if self._timeouts == self._give_up_after and not self._answered:
            return Outcome("timeout", "no answer within the time limit", math.inf)
        outcome = self._decide(snapshot)
        self._timeouts += outcome.status == "timeout"
        self._answered = outcome if outcome.status == "ok" else self._answered
        return outcome

    def outcome(self, snapshot: int, case: Case) -> Outcome:
        """Return the mean over the period of `snapshot`. Any before it are caught up on."""
        while self._now < snapshot:
            self._pass_period()
        begun, spans = self._pass_period()
        if begun and not _took_time(begun):
            return begun
        cold = Decision(case.paths.shortest_routing())
        scores = [scored(case, each or cold) for _, each in spans]
        fresh = sum(share for share, x in spans if x and begun and x is begun.decision)
        idle = Outcome("ok", prepared=self._answered.prepared if self._answered else {})
        base = begun if begun and begun.answer else idle
        return replace(
            base,
            reason=self._reason,
            answer=base.answer and replace(base.answer, history=[]),
            score=_mean(scores, [share for share, _ in spans]),
            decision=spans[-1][1] or cold,
            columns={**base.columns, "stale_share": max(1 - fresh, 0.0)},
        )

    def _pass_period(self) -> tuple[Outcome | None, list[tuple[float, Decision | None]]]:
        """Return the solve that began, if any, and each routing's share of the period."""
        left, begun, spans = self._period, None, []
        while left > 0:
            if not (self._coming or begun):
                begun = self._tried(self._now)
                if _took_time(begun):
                    self._coming, self._reason = begun, begun.reason
                    self._wait = (begun.seconds if begun.decision else begun.time_limit) or 0.0
            span = min(self._wait, left) if self._coming else left
            spans += [(span / self._period, self._in_force)] * (span > 0)
            left, self._wait = left - span, self._wait - span
            if self._coming and self._wait <= 0:
                self._in_force, self._coming = self._coming.decision or self._in_force, None
        self._now += 1
        return begun, spans


def _took_time(outcome: Outcome) -> bool:
    """Say whether the controller goes on. A solve that runs into its limit is only lost time."""
    return outcome.status == "ok" or (outcome.status == "timeout" and bool(outcome.time_limit))


def _mean(scores: list[Score], weights: list[float]) -> Score:
    """Weigh each figure by time. A bound is on one routing's score, and so is left out."""
    figures = [x._asdict() | {"lower_bound": None, "upper_bound": None} for x in scores]

    def means(rows: Sequence[Mapping[str, Any]]) -> dict[str, Any]:
        keys = [key for key, value in rows[0].items() if isinstance(value, float)]
        return {key: float(np.dot([row[key] for row in rows], weights)) for key in keys}

    return Score(**means(figures), metrics=means([each.metrics for each in scores]))
