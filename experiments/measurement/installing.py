"""What it takes to put a routing on the switches: weights, table entries and change."""

from typing import NamedTuple

from baselines.rounding import rounded
from experiments.instances.scenarios import Case
from experiments.measurement.evaluator import Splits, checked_routing
from ssdo import Routing, carry_over, moved_share
from ssdo.paths.weights import entries_of
from ssdo.solving.rerouting import changed_pairs


class Installed(NamedTuple):
    """The routing that is scored, on the paths that the method was shown, and its columns."""

    routing: Routing
    columns: dict[str, float | str]


def install(case: Case, splits: Splits, before: Routing | None) -> Installed:
    """Fit `splits` to the scenario's group size, and compare them with the routing `before`."""
    scenario, shown = case.tracked, case.shown
    assert scenario
    routing, columns = checked_routing(shown, splits), dict[str, float | str]()
    if size := scenario.group_size:
        given, routing = routing, rounded(routing, size, scenario.rounding)
        entries = entries_of(routing, shown.paths)
        columns |= {"group_size": size, "entries": entries.total, "most_entries": entries.most}
        columns |= {"rounding": scenario.rounding} if len(changed_pairs(given, routing)) else {}
    if before:
        before = carry_over(before, shown.paths)
        columns["moved"] = moved_share(before, routing, shown.demand)
        columns["changed_pairs"] = len(changed_pairs(before, routing))
    return Installed(routing, columns)
