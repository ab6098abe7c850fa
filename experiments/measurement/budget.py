"""When a method has cost so much that its other snapshots are not tried."""

from collections.abc import Mapping, Sequence
from typing import Any

from experiments.measurement.isolation import Outcome
from experiments.plan import Scenario, Study

_FEWEST_SNAPSHOTS = 3  # that a method gets, however slow
Rows = Sequence[Mapping[str, Any]]


def untried(study: Study, scenario: Scenario, done: Rows) -> Outcome | None:
    """Return the outcome of a method's next case if, after the rows `done`, it is not to run."""
    return _given_up(study, done) or _skipped(study, scenario, done)


def _given_up(study: Study, done: Rows) -> Outcome | None:
    """Return the outcome of a method that has only ever run into the full time limit here."""
    limits = study.limits
    if not limits.give_up_after or len(done) < limits.give_up_after:
        return None
    first = done[: limits.give_up_after]
    if all(row["status"] == "timeout" and row.get("time_limit") == limits.seconds for row in first):
        tried = ", ".join(str(row["snapshot"]) for row in first)
        return Outcome(
            "timeout", f"not tried, after no answer within {limits.seconds:g} s on snapshot {tried}"
        )
    return None


def _skipped(study: Study, scenario: Scenario, done: Rows) -> Outcome | None:
    """Return the outcome of a method that this scenario has cost too much time or memory."""
    if not (study.sampled and (budget := study.limits.total_seconds)):
        return None
    own = [row for row in done if row["scenario"] == scenario.name and row["status"] != "skipped"]
    if len(own) < _FEWEST_SNAPSHOTS:
        return None
    if all(row["status"] == "out-of-memory" for row in own):
        return Outcome("skipped", "its first snapshots all ran out of memory")
    times = (row.get("time_limit" if row["status"] == "timeout" else "seconds") for row in own)
    if sum(filter(None, times)) > budget:
        return Outcome("skipped", f"its first snapshots took over {budget:g} s in all")
    return None
