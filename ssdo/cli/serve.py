"""`ssdo solve NETWORK -`: a controller's loop."""

import sys
import traceback
from argparse import Namespace
from contextlib import ExitStack
from io import BufferedReader
from typing import Any, cast

import ssdo
from ssdo.cli import summary
from ssdo.cli.bottleneck import Limits
from ssdo.cli.inputs import read_network, split_demand
from ssdo.cli.outputs import Save, saver
from ssdo.cli.signals import uninterrupted
from ssdo.cli.solver_log import solver_log
from ssdo.cli.stepper import Stepper
from ssdo.errors import InputError, SsdoError
from ssdo.formats.demands.live import Line, LiveDemands
from ssdo.model.demand import checked_form
from ssdo.paths.weights import Switch
from ssdo.problems.catalogue import objective_named


def serve(arguments: Namespace) -> None:
    """Answer each line of standard input with a line of JSON."""
    if arguments.window is not None or arguments.snapshot is not None or arguments.picture:
        raise InputError(
            "--window, --snapshot and --picture need a file of demands; leave them out"
        )
    if sys.stdin is None:
        raise InputError("standard input is closed; give a file of demands")
    server = _Server(arguments)
    switch = Switch(arguments.group_size, arguments.max_paths)
    with ExitStack() as files, solver_log(arguments.verbose, False):
        save = files.enter_context(saver(arguments, server.stepper.objective.may_drop, switch))
        try:
            server.run(save)
        finally:
            if server.count:  # Whatever has ended the loop, the answers so far are kept.
                with uninterrupted():
                    files.close()
    server.stepper.target.require_met("matrices")


class _Server:
    """A line that fails changes nothing. `count` is that of the lines which have not."""

    def __init__(self, arguments: Namespace) -> None:
        self._arguments, self.count = arguments, 0
        may_drop = objective_named(arguments.objective).may_drop
        network, choices = read_network(arguments, uses_igp=not may_drop)
        self.stepper = stepper = Stepper(arguments, network)
        # Nothing says what the switches hold, unless it is a solution for this very network.
        self._installed, stored = None, stepper.stored
        if isinstance(stored, ssdo.Solution):
            is_known = stored.paths.network.fingerprint == network.fingerprint
            self._installed = stored.routing if is_known else None
        self._limits = Limits(arguments, stepper.paths, is_usual=False)
        self._demands = LiveDemands(cast(BufferedReader, sys.stdin.buffer), network, choices)
        ssdo.solve(stepper.paths, {}, **stepper.options)  # A bad flag is no line's fault.
        stepper.warm_up()
        print(*stepper.accounts, sep="\n", file=sys.stderr, flush=True)

    def run(self, save: Save) -> None:
        for line in self._demands.lines():
            start = self.stepper.start
            try:
                answer = self._answer(line, save)
            except Exception as error:
                self.stepper.start, answer = start, {"error": _cause(error)}
            print(summary.as_json({"line": line.number} | answer), flush=True)
            if self.count == 1 and "error" not in answer:
                print(self._demands.account, file=sys.stderr, flush=True)

    def _answer(self, line: Line, save: Save) -> dict[str, Any]:
        stepper, time, matrix = self.stepper, self.count, self._demands.matrix(line)
        paths, objective = stepper.paths, stepper.objective
        demand, left_out = split_demand(self._arguments, paths, matrix, time, objective.name)
        solution = stepper.solve(demand)
        facts = stepper.take(time, solution, demand, left_out, True)
        facts |= self._limits.facts(self._limits.find(solution, demand))
        facts |= summary.changes(self._installed, solution)
        whole = checked_form(matrix, paths.network) if objective.may_drop else demand
        with uninterrupted():
            save(solution, time, whole)
            self._installed, self.count = solution.routing, time + 1
        return facts


def _cause(error: Exception) -> str:
    if isinstance(error, SsdoError | OSError):
        return str(error)
    if isinstance(error, MemoryError):
        return "out of memory"
    traceback.print_exception(error)
    return f"this is a fault in ssdo, and says nothing of the line: {error!r:.200}"
