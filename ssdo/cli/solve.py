"""`ssdo solve`: run the control loop over a trace."""

import sys
from argparse import Namespace

import ssdo
from ssdo.arrays import FloatArray
from ssdo.cli import summary
from ssdo.cli.inputs import (
    accounted,
    chosen_times,
    read_inputs,
    routable_demand,
)
from ssdo.cli.other_routes import advice
from ssdo.cli.progress import MOST_ROWS, is_summed_up, tracked
from ssdo.cli.serve import serve
from ssdo.cli.solver_log import solver_log
from ssdo.cli.stepper import Stepper, saver
from ssdo.cli.totals import Totals
from ssdo.cli.window import Controller
from ssdo.demand import checked_form
from ssdo.demand_list import as_matrix
from ssdo.objectives.catalogue import DEFAULT, objective_named


def run(arguments: Namespace) -> None:
    if arguments.demands == "-":
        serve(arguments)
        return
    objective = objective_named(arguments.objective)
    network, trace = read_inputs(arguments)
    times, results = chosen_times(arguments, trace), {}
    totals = Totals(objective.may_drop) if is_summed_up(arguments, len(times)) else None
    with saver(arguments, objective.may_drop) as save:
        stepper = Stepper(arguments, network)
        paths = stepper.paths

        def demand_at(time: int) -> FloatArray:
            return as_matrix(routable_demand(arguments, paths, trace, time, objective.name)[0])

        controller = None if arguments.window is None else Controller(arguments, paths, demand_at)
        if arguments.time_limit is not None:  # or compiling could use it all up
            stepper.warm_up()
        with (
            accounted(len(times), network.account, trace.account),
            tracked(arguments, times) as stream,
            solver_log(arguments.verbose, sys.stderr.isatty() and len(times) <= MOST_ROWS),
        ):
            for time in stream:
                demand, left_out = routable_demand(arguments, paths, trace, time, objective.name)
                if controller:
                    solution, best = controller.solve(time, stepper.start)
                else:
                    solution = best = stepper.solve(demand)
                has_rows = objective.may_drop and left_out.any()  # What has no path is a loss too.
                save(solution, time, checked_form(trace[time], network) if has_rows else demand)
                facts = stepper.take(time, solution, demand, left_out, arguments.json)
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
    could_gain = objective is DEFAULT and not (isinstance(paths, ssdo.AllPaths) or stepper.wished)
    if arguments.route_check == "on" and could_gain:
        text = advice(paths, demand_at, results)
        if text:
            print(f"ssdo: {text}", file=sys.stderr)
