"""What `ssdo solve` does with each snapshot, whether it comes from a file or a pipe."""

from argparse import Namespace
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import ssdo
from ssdo.cli import losses, summary, wishes
from ssdo.cli.inputs import (
    READING_OPTIONS,
)
from ssdo.cli.outputs import output
from ssdo.cli.path_choice import chosen_paths
from ssdo.demand_list import Demand
from ssdo.errors import FileError, InputError
from ssdo.formats.solutions.archive import solution_writer
from ssdo.formats.solutions.splits_table import SplitsWriter
from ssdo.objectives.catalogue import objective_named
from ssdo.paths.in_use import changed_pairs
from ssdo.paths.weights import Switch
from ssdo.rerouting import carry_solution
from ssdo.warmup import index_paths, warm_up, warm_up_wishes

Save = Callable[[ssdo.Solution, int, Demand], None]
_SOLVING_OPTIONS = ("method", "gap", "time_limit", "objective")


class Stepper:
    """Solves one snapshot after another, each from the last solution."""

    def __init__(self, arguments: Namespace, network: ssdo.Network) -> None:
        self._arguments, self.objective = arguments, objective_named(arguments.objective)
        self.stored = ssdo.read_solutions(arguments.init)[-1] if arguments.init else None
        self.paths = paths = chosen_paths(arguments, network)
        self.start = _start(arguments, self.stored, paths)
        self.wished = wishes.options(arguments, network)
        self.options = {name: getattr(arguments, name) for name in _SOLVING_OPTIONS} | self.wished

    def warm_up(self) -> None:
        arguments, paths = self._arguments, self.paths
        warm_up(paths, arguments.method, self.objective.name)
        warm_up_wishes(paths, arguments.prefer, bool(arguments.group_size or arguments.max_paths))
        index_paths(paths, arguments.method, self.objective.name)

    def solve(self, demand: Demand) -> ssdo.Solution:
        return ssdo.solve(self.paths, demand, init=self.start, **self.options)

    def take(
        self, time: int, solution: ssdo.Solution, demand: Demand, left_out: Demand, is_whole: bool
    ) -> dict[str, Any]:
        """Make `solution` the next start, and return what there is to say of it."""
        before, self.start = summary.routing_before(self.start, self.paths), solution
        facts = summary.facts(time, before, solution, demand, left_out) | wishes.facts(solution)
        if self.wished:
            facts["changed_pairs"] = len(changed_pairs(before, solution.routing))
        if self.objective.may_drop:
            facts |= losses.facts(solution, demand, left_out, is_whole=is_whole)
        return facts


def _start(
    arguments: Namespace, stored: ssdo.Solution | None, paths: ssdo.PathSet
) -> ssdo.Solution | ssdo.Routing | None:
    if stored is None or paths.same_as(stored.paths):
        return stored
    try:
        if isinstance(paths, ssdo.AllPaths) or stored.admitted is not None:
            return carry_solution(stored, paths)
        return ssdo.carry_over(stored, paths)
    except InputError as error:
        raise FileError.at(arguments.init, None, f"{error}; leave out --init") from None


@contextmanager
def saver(arguments: Namespace, may_drop: bool) -> Iterator[Save]:
    """Yield the function that saves a solution. The file appears only if every snapshot solves."""
    if arguments.out is None:
        yield lambda *_: None
        return
    with output(arguments, "out") as stream:
        if Path(arguments.out).suffix.lower() == ".csv":
            yield SplitsWriter(
                stream, may_drop, Switch(arguments.group_size, arguments.max_paths)
            ).add
            return
        options = {name: getattr(arguments, name) for name in READING_OPTIONS}
        with solution_writer(stream, options) as writer:
            yield lambda solution, time, _: writer.add(solution, time)
