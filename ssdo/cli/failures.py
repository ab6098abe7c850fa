"""`ssdo failures`: what the loss of each cable, or of each group, does to the optimum."""

import sys
from argparse import Namespace
from contextlib import ExitStack
from dataclasses import replace
from itertools import product
from pathlib import Path

import ssdo
from ssdo.arrays import IntArray
from ssdo.cli import failure_report
from ssdo.cli.failure_report import Worst
from ssdo.cli.inputs import accounted, chosen_times, read_inputs, routable_demand
from ssdo.cli.outputs import output
from ssdo.cli.path_choice import chosen_paths
from ssdo.cli.progress import shown
from ssdo.cli.summary import as_json
from ssdo.errors import FileError
from ssdo.failures import failure_cases, severity, solve_failure
from ssdo.formats.groups import load_groups
from ssdo.formats.text.choices import Choices
from ssdo.objectives.catalogue import objective_named
from ssdo.warmup import warm_up

_PICTURES = (".png", ".pdf", ".svg")


def run(arguments: Namespace) -> None:
    objective_named(arguments.objective)  # A misspelling is reported before the files are read.
    network, trace = read_inputs(arguments)
    accounts, groups = [network.account, trace.account], None
    if arguments.groups:
        choices = Choices(encoding=arguments.encoding, names=arguments.names)
        groups, account = load_groups(arguments.groups, network, choices)
        accounts.append(str(account))
    _check_picture(arguments)
    with ExitStack() as files:
        table, picture = (
            getattr(arguments, option) and files.enter_context(output(arguments, option))
            for option in ("out", "picture")
        )
        paths = chosen_paths(arguments, network)
        cases, times = failure_cases(network, groups), chosen_times(arguments, trace)
        if not cases:
            raise FileError.at(arguments.network, None, "it has no links, so none can fail")
        with accounted(len(cases) * len(times), *accounts):
            intact, worst = _sweep(arguments, paths, trace, times, cases)
            facts = [failure_report.facts(each, intact) for each in worst]
            if table:
                failure_report.write_table(table, facts)
            if picture:
                from ssdo.cli.picture import draw  # Matplotlib is slow to import

                draw(picture, Path(arguments.picture).suffix.lower()[1:], intact, worst)
            files.close()
            if arguments.json:
                print(*map(as_json, facts), sep="\n")
            else:
                print(failure_report.as_text(facts, intact, len(times), arguments.each))
    if not isinstance(paths, ssdo.AllPaths):
        sys.stdout.flush()
        print(
            "ssdo: only the candidate paths that survive a failure were used; --paths all finds "
            "new routes",
            file=sys.stderr,
        )


def _check_picture(arguments: Namespace) -> None:
    if picture := arguments.picture:
        if Path(picture).suffix.lower() not in _PICTURES:
            raise FileError.at(picture, None, "end the name of a --picture in .png, .pdf or .svg")
        if arguments.out and Path(picture).resolve() == Path(arguments.out).resolve():
            raise FileError.at(picture, None, "this is --out too; give each its own file")


def _sweep(
    arguments: Namespace,
    paths: ssdo.PathSet,
    trace: ssdo.Trace,
    times: range,
    cases: list[tuple[str, IntArray]],
) -> tuple[ssdo.Solution, list[Worst]]:
    """Return the intact network's busiest solution, and each failure at its worst."""
    limits, objective = (arguments.gap, arguments.time_limit), arguments.objective
    worst: dict[int, Worst] = {}
    if arguments.time_limit is not None:  # or compiling could use it all up
        warm_up(paths, objective=objective)
    intact = busiest = None
    with shown(product(times, enumerate(cases)), len(times) * len(cases), "cases") as stream:
        for time, (place, (name, links)) in stream:
            if intact is None or place == 0:
                demand = routable_demand(arguments, paths, trace, time, objective)[0]
                intact = ssdo.solve(
                    paths, demand, "ssdo-plus", *limits, intact, objective=objective
                )
                busiest = intact if busiest is None or intact.score > busiest.score else busiest
                whole = trace[time]
            failure, _ = solve_failure(paths, whole, intact, name, links, *limits)
            worst[place] = _worse(worst.get(place), Worst(failure, time))
    assert busiest
    return busiest, sorted(worst.values(), key=lambda each: severity(each.failure))


def _worse(known: Worst | None, new: Worst) -> Worst:
    """Return the case that does more harm, with the most demand that either cuts off."""
    if known is None:
        return new
    higher, pair = max(known, new, key=lambda each: each.failure.harm), (known.failure, new.failure)
    # The highest MLU is at least each snapshot's bound. No such thing holds for a loss.
    bounded = pair if higher.failure.lost is None else [higher.failure]
    failure = replace(
        higher.failure,
        lower_bound=max(each.lower_bound for each in bounded),
        unroutable_demand=max(each.unroutable_demand for each in pair),
        unroutable_pairs=max(each.unroutable_pairs for each in pair),
        seconds=sum(each.seconds for each in pair),
    )
    return Worst(failure, higher.snapshot)
