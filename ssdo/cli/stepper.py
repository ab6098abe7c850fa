"""What `ssdo solve` does with each snapshot, whether it comes from a file or a pipe."""

from argparse import Namespace
from dataclasses import replace
from typing import Any

import ssdo
from ssdo.cli import losses, preferences, summary
from ssdo.cli.igp_choice import igp_if_any
from ssdo.cli.inputs import table_choices
from ssdo.cli.path_choice import chosen_paths
from ssdo.cli.target import FULL, Target
from ssdo.errors import FileError, InputError
from ssdo.formats.solutions.archive import StoredSolutions
from ssdo.formats.solutions.routings import is_solution_file, load_routings
from ssdo.formats.text.source import Source
from ssdo.model.demand_list import Demand, DemandList
from ssdo.paths.partial import PartialRouting
from ssdo.problems.catalogue import objective_named
from ssdo.problems.preferences import Short
from ssdo.solving.rerouting import carry_solution, changed_pairs
from ssdo.warmup import index_paths, warm_up, warm_up_igp, warm_up_wishes

Start = ssdo.Solution | ssdo.Routing | None
_MOST_ECMP_PATHS = 2_000_000  # More would take longer to list than the solve did.
_SOLVING_OPTIONS = ("method", "gap", "time_limit", "objective")


class Stepper:
    """Solves one snapshot after another, each from the last solution."""

    def __init__(self, arguments: Namespace, network: ssdo.Network) -> None:
        self._arguments, self.objective = arguments, objective_named(arguments.objective)
        self.accounts, self.target = [network.account], Target(arguments)
        self.stored = self._stored(network) if arguments.init else None
        self.paths = paths = chosen_paths(arguments, network)
        self.start = _start(arguments, self.stored, paths)
        self.igp = None if self.objective.may_drop else igp_if_any(network)
        self._scored: tuple[Demand, float] | None = None  # the last demand, and the IGP's MLU
        self.options = {name: getattr(arguments, name) for name in _SOLVING_OPTIONS}
        self.options |= preferences.options(arguments, paths)
        self._prefer = (
            Short.name if "shorten" in self.options else preferences.preference(arguments)
        )
        self._has_switch = bool(arguments.group_size or arguments.max_paths)

    def _stored(self, network: ssdo.Network) -> Start:
        source = Source(self._arguments.init, table_choices(self._arguments))
        if is_solution_file(source):
            last = StoredSolutions(source, check=True)[-1]
            return last.routing if isinstance(last, ssdo.WindowSolution) else last
        routings = load_routings(source, network, may_lack=True)
        self.accounts.append(str(source.account))
        return routings[max(routings)]

    def warm_up(self) -> None:
        arguments, paths = self._arguments, self.paths
        warm_up(paths, arguments.method, self.objective.name)
        warm_up_wishes(paths, self._prefer, self._has_switch, self.objective.name)
        index_paths(paths, arguments.method, self.objective.name)
        if self.igp:
            warm_up_igp()

    def solve(self, demand: Demand) -> ssdo.Solution:
        """Where ECMP is optimal, the gap could leave a short routing above it. Then take ECMP."""
        found, igp = ssdo.solve(self.paths, demand, init=self.start, **self.options), self.igp
        is_free = "shorten" in self.options and not self._has_switch and found.status == "proven"
        if not (igp and is_free and self._igp_mlu(igp, demand) * FULL < found.mlu):
            return found
        most = max(_MOST_ECMP_PATHS // len(DemandList.of(demand).pairs), 1)
        ecmp = PartialRouting.of(igp.network, igp.listed(demand, most))
        limit = self._arguments.time_limit
        options: dict[str, Any] = self.options | {
            "time_limit": limit and max(limit - found.seconds, 0.0)
        }
        again = ssdo.solve(self.paths, demand, init=ecmp, **options)
        best = again if again.status == "proven" and again.mlu < found.mlu else found
        return replace(best, seconds=found.seconds + again.seconds)

    def _igp_mlu(self, igp: ssdo.Igp, demand: Demand) -> float:
        if self._scored is None or self._scored[0] is not demand:
            self._scored = demand, igp.mlu(demand)
        return self._scored[1]

    def take(
        self, time: int, solution: ssdo.Solution, demand: Demand, left_out: Demand, is_whole: bool
    ) -> dict[str, Any]:
        """Make `solution` the next start, and return what there is to say of it."""
        before = summary.routing_before(self.start, self.paths)
        facts = summary.facts(time, before, solution, demand, left_out) | preferences.facts(
            solution
        )
        facts["before"], self.start = summary.start_name(self.start), solution
        if self.igp:
            facts |= {"mlu_igp": self._igp_mlu(self.igp, demand), "igp_weight": self.igp.weight}
        if self.objective.may_drop:
            facts |= losses.facts(solution, demand, left_out, is_whole=is_whole)
        else:
            facts["growth"] = summary.growth(solution.mlu)
        if self._prefer == Short.name:
            carried = demand if solution.carried is None else solution.carried
            facts |= preferences.length_facts(solution, carried, self.options.get("weight"))
        if solution.preference or self._has_switch:
            facts["changed_pairs"] = len(changed_pairs(before, solution.routing))
        return facts | self.target.judge(solution.mlu)


def _start(arguments: Namespace, stored: Start, paths: ssdo.PathSet) -> Start:
    is_solution = isinstance(stored, ssdo.Solution)
    if stored is None or (is_solution and paths.same_as(stored.paths)):
        return stored
    try:
        if isinstance(stored, ssdo.Solution) and (
            isinstance(paths, ssdo.AllPaths) or stored.carried is not None
        ):
            return carry_solution(stored, paths)
        return ssdo.carry_over(stored, paths)
    except InputError as error:
        raise FileError.at(arguments.init, None, f"{error}; leave out --init") from None
