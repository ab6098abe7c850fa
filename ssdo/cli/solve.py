"""`ssdo solve`: run the control loop over a trace, or over the lines of standard input."""

import sys
from argparse import Namespace
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from io import BufferedReader
from pathlib import Path
from typing import Any, cast

import ssdo
from ssdo.arrays import FloatArray
from ssdo.cli import losses, summary, wishes
from ssdo.cli.inputs import (
    READING_OPTIONS,
    accounted,
    chosen_times,
    read_inputs,
    read_network,
    routable_demand,
    split_demand,
)
from ssdo.cli.other_routes import advice
from ssdo.cli.outputs import output
from ssdo.cli.path_choice import chosen_paths
from ssdo.cli.progress import MOST_ROWS, is_summed_up, tracked
from ssdo.cli.solver_log import solver_log
from ssdo.cli.totals import Totals
from ssdo.cli.window import Controller
from ssdo.demand import checked_form
from ssdo.demand_list import Demand, as_matrix
from ssdo.errors import FileError, InputError, SsdoError
from ssdo.formats.demands.live import LiveDemands
from ssdo.formats.solutions.archive import solution_writer
from ssdo.formats.solutions.splits_table import SplitsWriter
from ssdo.objectives.catalogue import DEFAULT, objective_named
from ssdo.paths.in_use import changed_pairs
from ssdo.paths.weights import Switch
from ssdo.rerouting import carry_solution
from ssdo.warmup import index_paths, warm_up, warm_up_wishes

Save = Callable[[ssdo.Solution, int, Demand], None]
_SOLVING_OPTIONS = ("method", "gap", "time_limit", "objective")


class _Solver:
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


def run(arguments: Namespace) -> None:
    if arguments.demands == "-":
        _serve(arguments)
        return
    objective = objective_named(arguments.objective)
    network, trace = read_inputs(arguments)
    times, results = chosen_times(arguments, trace), {}
    totals = Totals(objective.may_drop) if is_summed_up(arguments, len(times)) else None
    with _saver(arguments, objective.may_drop) as save:
        solver = _Solver(arguments, network)
        paths = solver.paths

        def demand_at(time: int) -> FloatArray:
            return as_matrix(routable_demand(arguments, paths, trace, time, objective.name)[0])

        controller = None if arguments.window is None else Controller(arguments, paths, demand_at)
        if arguments.time_limit is not None:  # or compiling could use it all up
            solver.warm_up()
        with (
            accounted(len(times), network.account, trace.account),
            tracked(arguments, times) as stream,
            solver_log(arguments.verbose, sys.stderr.isatty() and len(times) <= MOST_ROWS),
        ):
            for time in stream:
                demand, left_out = routable_demand(arguments, paths, trace, time, objective.name)
                if controller:
                    solution, best = controller.solve(time, solver.start)
                else:
                    solution = best = solver.solve(demand)
                has_rows = objective.may_drop and left_out.any()  # What has no path is a loss too.
                save(solution, time, checked_form(trace[time], network) if has_rows else demand)
                facts = solver.take(time, solution, demand, left_out, arguments.json)
                facts |= controller.facts() if controller else {}
                if totals:
                    totals.add(facts)
                elif arguments.json:
                    print(summary.as_json(facts), flush=True)
                else:
                    heading = paths if time == times[0] else None
                    print(summary.as_text(facts, heading, len(times) == 1))
                results[time] = best.mlu, best.lower_bound
    if totals:
        print(totals.as_text(paths))
    sys.stdout.flush()
    could_gain = objective is DEFAULT and not (isinstance(paths, ssdo.AllPaths) or solver.wished)
    if arguments.route_check == "on" and could_gain:
        text = advice(paths, demand_at, results)
        if text:
            print(f"ssdo: {text}", file=sys.stderr)


def _serve(arguments: Namespace) -> None:
    """Answer each line of standard input with a line of JSON."""
    if arguments.window is not None or arguments.snapshot is not None:
        raise InputError("--window and --snapshot need a file of demands; leave them out")
    if sys.stdin is None:
        raise InputError("standard input is closed; give a file of demands")
    network, choices = read_network(arguments)
    solver, time = _Solver(arguments, network), 0
    paths, objective, stored = solver.paths, solver.objective, solver.stored
    # Nothing says what the switches hold, unless it is a solution for this very network.
    is_known = stored and stored.paths.network.fingerprint == network.fingerprint
    installed = stored.routing if stored and is_known else None
    demands = LiveDemands(cast(BufferedReader, sys.stdin.buffer), network, choices)
    ssdo.solve(paths, {}, **solver.options)  # A bad flag is no line's fault.
    solver.warm_up()
    print(network.account, file=sys.stderr, flush=True)
    with _saver(arguments, objective.may_drop) as save, solver_log(arguments.verbose, False):
        for line in demands.lines():
            try:
                matrix = demands.matrix(line)
                demand, left_out = split_demand(arguments, paths, matrix, time, objective.name)
                solution = solver.solve(demand)
            except SsdoError as error:
                print(summary.as_json({"line": line.number, "error": str(error)}), flush=True)
                continue
            facts = {"line": line.number} | solver.take(time, solution, demand, left_out, True)
            print(summary.as_json(facts | summary.changes(installed, solution)), flush=True)
            save(solution, time, checked_form(matrix, network) if objective.may_drop else demand)
            if not time:
                print(demands.account, file=sys.stderr, flush=True)
            installed, time = solution.routing, time + 1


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
def _saver(arguments: Namespace, may_drop: bool) -> Iterator[Save]:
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
