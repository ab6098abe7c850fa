"""`ssdo solve`: run the control loop over a trace."""

import sys
from argparse import Namespace
from typing import Any, NamedTuple

import ssdo
from ssdo.arrays import FloatArray
from ssdo.cli import bottleneck, panels, summary
from ssdo.cli.igp_choice import igp_name
from ssdo.cli.inputs import accounted, chosen_times, read_inputs, routable_demand
from ssdo.cli.outputs import Save, painter, saver
from ssdo.cli.progress import MOST_ROWS, is_summed_up, tracked
from ssdo.cli.serve import serve
from ssdo.cli.solver_log import solver_log
from ssdo.cli.stepper import Start, Stepper
from ssdo.cli.totals import Totals
from ssdo.cli.window import Controller
from ssdo.model.demand import checked_form
from ssdo.model.demand_list import Demand, as_matrix
from ssdo.paths.shortest import HOPS
from ssdo.paths.weights import Switch
from ssdo.problems.catalogue import objective_named


def run(arguments: Namespace) -> None:
    if arguments.demands == "-":
        serve(arguments)
        return
    may_drop = objective_named(arguments.objective).may_drop
    network, trace = read_inputs(arguments, uses_igp=not may_drop)
    switch = Switch(arguments.group_size, arguments.max_paths)
    times = chosen_times(arguments, trace)
    with painter(arguments) as paint:
        with saver(arguments, may_drop, switch) as save:
            loop = _Loop(arguments, network, trace, times)
            with accounted(len(times), *loop.accounts):
                loop.run(save)
                found = loop.conclude()
        if paint:
            paint(network, loop.panels(found))
    loop.target.require_met("snapshots")


class _Solved(NamedTuple):
    time: int
    start: Start
    solution: ssdo.Solution
    demand: Demand


class _Loop:
    """Solves and reports each snapshot. The busiest is kept for the bottleneck and the picture."""

    def __init__(
        self, arguments: Namespace, network: ssdo.Network, trace: ssdo.Trace, times: range
    ) -> None:
        self._arguments, self._trace, self._times = arguments, trace, times
        self._stepper = stepper = Stepper(arguments, network)
        self._paths, self._objective, self.target = stepper.paths, stepper.objective, stepper.target
        self.accounts = [stepper.accounts[0], trace.account, *stepper.accounts[1:]]
        is_summed = is_summed_up(arguments, len(times))
        self._totals = Totals(stepper.objective.may_drop) if is_summed else None
        self._limits = bottleneck.Limits(
            arguments, self._paths, len(times) == 1 or not arguments.json
        )
        self._controller = (
            None if arguments.window is None else Controller(arguments, self._paths, self._matrix)
        )
        self._busiest: _Solved | None = None
        if arguments.time_limit is not None:  # or compiling could use it all up
            stepper.warm_up()

    def _demands(self, time: int) -> tuple[Demand, Demand]:
        return routable_demand(
            self._arguments, self._paths, self._trace, time, self._objective.name
        )

    def _matrix(self, time: int) -> FloatArray:
        return as_matrix(self._demands(time)[0])

    def run(self, save: Save) -> None:
        arguments, times = self._arguments, self._times
        with (
            tracked(arguments, times) as stream,
            solver_log(arguments.verbose, sys.stderr.isatty() and len(times) <= MOST_ROWS),
        ):
            for time in stream:
                facts = self._step(time, save)
                if self._totals:
                    self._totals.add(facts)
                elif arguments.json:
                    print(summary.as_json(facts), flush=True)
                else:
                    heading = self._paths if time == times[0] else None
                    print(summary.as_text(facts, heading, len(times) == 1))

    def _step(self, time: int, save: Save) -> dict[str, Any]:
        arguments, stepper, controller = self._arguments, self._stepper, self._controller
        (demand, left_out), start = self._demands(time), stepper.start
        solution = controller.solve(time, start) if controller else stepper.solve(demand)
        has_rows = self._objective.may_drop and left_out.any()  # What has no path is a loss too.
        whole = checked_form(self._trace.stored(time), self._paths.network) if has_rows else demand
        save(solution, time, whole)
        facts = stepper.take(time, solution, demand, left_out, arguments.json)
        facts |= controller.facts() if controller else {}
        if arguments.json:
            facts |= self._limits.facts(self._limits.find(solution, demand))
        if not self._busiest or solution.score > self._busiest.solution.score:
            self._busiest = _Solved(time, start if arguments.picture else None, solution, demand)
        return facts

    def conclude(self) -> ssdo.Bottleneck | None:
        """Print what follows the snapshots, and return the busiest one's bottleneck, if needed."""
        arguments, busiest = self._arguments, self._busiest
        if self._totals:
            print(self._totals.as_text(self._paths), flush=True)
        if not busiest or (arguments.json and not arguments.picture):
            return None
        found = self._limits.find(busiest.solution, busiest.demand)
        if found and not arguments.json:
            snapshot = busiest.time if len(self._times) > 1 else None
            print(bottleneck.as_text(self._limits.facts(found)["bottleneck"], snapshot))
        return found

    def panels(self, found: ssdo.Bottleneck | None) -> list[panels.Panel]:
        assert self._busiest
        (time, start, solution, demand), igp = self._busiest, self._stepper.igp
        if igp:
            name, before = f"IGP, {igp_name(igp.weight)}", igp.utilization(demand)
        elif start:
            name = summary.LAST_SPLITS.capitalize()
            before = summary.routing_before(start, self._paths).utilization(demand)
        else:
            name, before = igp_name(HOPS), ssdo.Igp(self._paths.network, HOPS).utilization(demand)
        return panels.compared(
            name, before, solution, found, time if len(self._trace) > 1 else None
        )
