"""`ssdo solve NETWORK -`: a controller's loop."""

import sys
from argparse import Namespace
from io import BufferedReader
from typing import cast

import ssdo
from ssdo.cli import summary
from ssdo.cli.bottleneck import Limits
from ssdo.cli.inputs import (
    read_network,
    split_demand,
)
from ssdo.cli.outputs import saver
from ssdo.cli.solver_log import solver_log
from ssdo.cli.stepper import Stepper
from ssdo.demand import checked_form
from ssdo.errors import InputError, SsdoError
from ssdo.formats.demands.live import LiveDemands
from ssdo.objectives.catalogue import objective_named
from ssdo.paths.weights import Switch


def serve(arguments: Namespace) -> None:
    """Answer each line of standard input with a line of JSON."""
    if arguments.window is not None or arguments.snapshot is not None or arguments.picture:
        raise InputError(
            "--window, --snapshot and --picture need a file of demands; leave them out"
        )
    if sys.stdin is None:
        raise InputError("standard input is closed; give a file of demands")
    network, choices = read_network(arguments, not objective_named(arguments.objective).may_drop)
    stepper, time = Stepper(arguments, network), 0
    paths, objective, stored = stepper.paths, stepper.objective, stepper.stored
    # Nothing says what the switches hold, unless it is a solution for this very network.
    is_known = stored and stored.paths.network.fingerprint == network.fingerprint
    installed = stored.routing if isinstance(stored, ssdo.Solution) and is_known else None
    limits = Limits(arguments, paths, is_usual=False)
    demands = LiveDemands(cast(BufferedReader, sys.stdin.buffer), network, choices)
    ssdo.solve(paths, {}, **stepper.options)  # A bad flag is no line's fault.
    stepper.warm_up()
    print(*stepper.accounts, sep="\n", file=sys.stderr, flush=True)
    switch = Switch(arguments.group_size, arguments.max_paths)
    with saver(arguments, objective.may_drop, switch) as save, solver_log(arguments.verbose, False):
        for line in demands.lines():
            try:
                matrix = demands.matrix(line)
                demand, left_out = split_demand(arguments, paths, matrix, time, objective.name)
                solution = stepper.solve(demand)
            except SsdoError as error:
                print(summary.as_json({"line": line.number, "error": str(error)}), flush=True)
                continue
            facts = {"line": line.number} | stepper.take(time, solution, demand, left_out, True)
            facts |= limits.facts(limits.find(solution, demand))
            print(summary.as_json(facts | summary.changes(installed, solution)), flush=True)
            save(solution, time, checked_form(matrix, network) if objective.may_drop else demand)
            if not time:
                print(demands.account, file=sys.stderr, flush=True)
            installed, time = solution.routing, time + 1
