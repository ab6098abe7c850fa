"""Take one prepared method through the cases of a study, in their order."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, TypeAlias

from experiments.instances.loading import Traffic
from experiments.instances.scenarios import Case, Cases
from experiments.measurement.budget import untried
from experiments.measurement.isolation import Outcome, Worker
from experiments.measurement.online import Timeline
from experiments.measurement.references import References
from experiments.plan import MethodSpec, Scenario, Study

_Point: TypeAlias = tuple[Scenario, int]  # with a snapshot


@dataclass
class Trial:
    study: Study
    method: MethodSpec
    worker: Worker
    cases: Cases
    traffic: Traffic
    references: References
    done: list[Mapping[str, Any]] = field(default_factory=list)  # its rows so far
    _missed: list[_Point] = field(default_factory=list)  # stored rows that the worker never made
    _timelines: dict[Scenario, Timeline] = field(default_factory=dict)
    _shared: dict[_Point, Outcome] = field(default_factory=dict)  # between the periods

    def note_stored(self, scenario: Scenario, snapshot: int, row: Mapping[str, Any]) -> None:
        if row["status"] == "timeout":  # the process was killed, and began afresh
            self._missed.clear()
        elif (scenario.unseen or scenario.is_tracked) and not scenario.period:
            self._missed.append((scenario, snapshot))

    def outcome(self, scenario: Scenario, snapshot: int) -> tuple[Case, Outcome]:
        case = self._case(scenario, snapshot)
        if outcome := untried(self.study, scenario, self.done):
            return case, outcome
        if scenario.period:
            return case, self._timeline(scenario, scenario.period).outcome(snapshot, case)
        missed, self._missed = self._missed, []
        if missed := [each for each in missed if scenario.unseen or each[0] == scenario]:
            self.worker.catch_up((self._case(*x) for x in missed), self.study.limits.seconds)
        return case, self._measured(scenario, case)

    def _case(self, scenario: Scenario, snapshot: int) -> Case:
        return self.cases.make(scenario, snapshot, bool(self.method.config.get("follows")))

    def _measured(self, scenario: Scenario, case: Case, goes_on: bool = False) -> Outcome:
        study = self.study
        outcome = self.worker.measure(case, study.limits.seconds, study.repeats, goes_on)
        is_hindered = case.is_misleading or scenario.unseen or scenario.group_size
        if self.method in study.exact and not is_hindered:
            self.references.learn(case, outcome, last_resort=self.method == study.optimum)
        return outcome

    def _timeline(self, scenario: Scenario, period: float) -> Timeline:
        if scenario not in self._timelines:
            span = self.traffic.first, self.traffic.earliest
            decide, give_up_after = partial(self._decide, scenario), self.study.limits.give_up_after
            self._timelines[scenario] = Timeline(decide, period, *span, give_up_after)
        return self._timelines[scenario]

    def _decide(self, scenario: Scenario, snapshot: int) -> Outcome:
        """An answer that does not depend on the one before serves every period."""
        if outcome := self._shared.get(point := (replace(scenario, period=None), snapshot)):
            return outcome
        goes_on = snapshot >= max(self.traffic.first, self.traffic.earliest + 1)
        outcome = self._measured(scenario, self._case(scenario, snapshot), goes_on)
        has_others = len({each.period for each in self.study.scenarios} - {None}) > 1
        if has_others and not (self.worker.follows or scenario.is_tracked):
            self._shared[point] = outcome
        return outcome
