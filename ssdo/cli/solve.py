"""`ssdo solve`: run the control loop over a trace."""

import sys
from argparse import Namespace
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import ssdo
from ssdo.arrays import FloatArray
from ssdo.cli import losses, summary
from ssdo.cli.inputs import READING_OPTIONS, accounted, chosen_times, read_inputs, routable_demand
from ssdo.cli.other_routes import advice
from ssdo.cli.outputs import output
from ssdo.cli.path_choice import chosen_paths
from ssdo.cli.progress import MOST_ROWS, is_summed_up, tracked
from ssdo.cli.solver_log import solver_log
from ssdo.cli.totals import Totals
from ssdo.cli.window import Controller
from ssdo.demand import checked_form
from ssdo.demand_list import Demand, as_matrix
from ssdo.errors import FileError, InputError
from ssdo.formats.solutions.archive import solution_writer
from ssdo.formats.solutions.splits_table import SplitsWriter
from ssdo.objectives.catalogue import DEFAULT, objective_named
from ssdo.rerouting import carry_solution
from ssdo.warmup import index_paths, warm_up

Save = Callable[[ssdo.Solution, int, Demand], None]
_SOLVING_OPTIONS = ("method", "gap", "time_limit", "objective")


def run(arguments: Namespace) -> None:
    objective = objective_named(arguments.objective)
    network, trace = read_inputs(arguments)
    times, results = chosen_times(arguments, trace), {}
    stored = ssdo.read_solutions(arguments.init)[-1] if arguments.init else None
    totals = Totals(objective.may_drop) if is_summed_up(arguments, len(times)) else None
    options = {name: getattr(arguments, name) for name in _SOLVING_OPTIONS}
    with _saver(arguments, objective.may_drop) as save:
        paths = chosen_paths(arguments, network)
        start = _start(arguments, stored, paths)

        def demand_at(time: int) -> FloatArray:
            return as_matrix(routable_demand(arguments, paths, trace, time, objective.name)[0])

        controller = None if arguments.window is None else Controller(arguments, paths, demand_at)
        if arguments.time_limit is not None:  # or compiling could use it all up
            warm_up(paths, arguments.method, objective.name)
            index_paths(paths, arguments.method, objective.name)
        with (
            accounted(len(times), network.account, trace.account),
            tracked(arguments, times) as stream,
            solver_log(arguments.verbose, sys.stderr.isatty() and len(times) <= MOST_ROWS),
        ):
            for time in stream:
                demand, left_out = routable_demand(arguments, paths, trace, time, objective.name)
                if controller:
                    solution, best = controller.solve(time, start)
                else:
                    solution = best = ssdo.solve(paths, demand, init=start, **options)
                has_rows = objective.may_drop and left_out.any()  # What has no path is a loss too.
                save(solution, time, checked_form(trace[time], network) if has_rows else demand)
                facts = summary.facts(time, start, solution, demand, left_out)
                if objective.may_drop:
                    facts |= losses.facts(solution, demand, left_out, is_whole=arguments.json)
                facts |= controller.facts() if controller else {}
                if totals:
                    totals.add(facts)
                elif arguments.json:
                    print(summary.as_json(facts), flush=True)
                else:
                    heading = paths if time == times[0] else None
                    print(summary.as_text(facts, heading, len(times) == 1))
                start, results[time] = solution, (best.mlu, best.lower_bound)
    if totals:
        print(totals.as_text(paths))
    sys.stdout.flush()
    could_gain = objective is DEFAULT and not isinstance(paths, ssdo.AllPaths)
    if arguments.route_check == "on" and could_gain:
        text = advice(paths, demand_at, results)
        if text:
            print(f"ssdo: {text}", file=sys.stderr)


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
            yield SplitsWriter(stream, may_drop).add
            return
        options = {name: getattr(arguments, name) for name in READING_OPTIONS}
        with solution_writer(stream, options) as writer:
            yield lambda solution, time, _: writer.add(solution, time)
