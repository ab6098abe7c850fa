"""`ssdo solve`: run the control loop over a trace."""

from argparse import Namespace
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import ssdo
from ssdo.arrays import FloatArray
from ssdo.cli import summary
from ssdo.cli.inputs import (
    READING_OPTIONS,
    accounted,
    read_inputs,
    require_snapshot,
    routable_demand,
)
from ssdo.cli.progress import is_summed_up, tracked
from ssdo.cli.totals import Totals
from ssdo.errors import FileError, InputError
from ssdo.formats.demands.reading import demand_files
from ssdo.formats.networks.reading import network_file
from ssdo.formats.solutions.archive import solution_writer
from ssdo.formats.solutions.splits_table import SplitsWriter
from ssdo.runtime.storage import atomic_write
from ssdo.warmup import index_paths, warm_up

Save = Callable[[ssdo.Solution, int, FloatArray], None]


def run(arguments: Namespace) -> None:
    network, trace = read_inputs(arguments)
    times = range(len(trace))
    if arguments.snapshot is not None:
        require_snapshot(arguments, trace, arguments.snapshot)
        times = range(arguments.snapshot, arguments.snapshot + 1)
    stored = ssdo.read_solutions(arguments.init)[-1] if arguments.init else None
    totals = Totals() if is_summed_up(arguments, len(times)) else None
    with _output(arguments) as save:
        paths = _paths(arguments, network)
        start = _start(arguments, stored, paths)
        if arguments.time_limit is not None:  # or compiling could use it all up
            warm_up(paths, arguments.method)
            index_paths(paths, arguments.method)
        with accounted(network, trace, len(times)), tracked(arguments, times) as stream:
            for time in stream:
                demand, left_out = routable_demand(arguments, paths, trace, time)
                solution = ssdo.solve(
                    paths, demand, arguments.method, arguments.gap, arguments.time_limit, start
                )
                save(solution, time, demand)
                facts = summary.facts(time, start, solution, demand, left_out)
                if totals:
                    totals.add(facts)
                elif arguments.json:
                    print(summary.as_json(facts), flush=True)
                else:
                    heading = paths if time == times[0] else None
                    print(summary.as_text(facts, heading, len(times) == 1))
                start = solution
    if totals:
        print(totals.as_text(paths))


def _paths(arguments: Namespace, network: ssdo.Network) -> ssdo.PathSet:
    if arguments.paths.lstrip("+-").isdecimal():
        weight = arguments.weight
        weight = next(
            (name for name in network.weights if name.lower() == str(weight).lower()), weight
        )
        return ssdo.k_shortest_paths(network, int(arguments.paths[:18]), weight)
    if arguments.weight:
        raise InputError("--weight ranks the K shortest paths; use it with --paths K")
    if arguments.paths.lower() == "two-hop":
        return ssdo.two_hop_paths(network)
    if not Path(arguments.paths).exists():
        raise InputError(
            f"--paths is {arguments.paths!r}; give a number, two-hop or a file that exists"
        )
    return ssdo.read_paths(
        arguments.paths, network, encoding=arguments.encoding, names=arguments.names
    )


def _start(
    arguments: Namespace, stored: ssdo.Solution | None, paths: ssdo.PathSet
) -> ssdo.Solution | ssdo.Routing | None:
    if stored is None or paths.same_as(stored.paths):
        return stored
    try:
        return ssdo.carry_over(stored, paths)
    except InputError as error:
        raise FileError.at(arguments.init, None, f"{error}; leave out --init") from None


@contextmanager
def _output(arguments: Namespace) -> Iterator[Save]:
    """Yield the function that saves a solution. The file appears only if every snapshot solves."""
    if arguments.out is None:
        yield lambda *_: None
        return
    out = Path(arguments.out)
    inputs = [network_file(arguments.network), *demand_files(arguments.demands), arguments.paths]
    inputs += [arguments.nodes] if arguments.nodes else []
    try:
        if out.exists() and any(Path(each).exists() and out.samefile(each) for each in inputs):
            raise FileError.at(out, None, "this is one of the inputs; choose another --out")
        if out.exists() and not out.is_file():
            raise FileError.at(out, None, "this is a folder, pipe or device; give --out a file")
        with atomic_write(out) as stream:
            if out.suffix.lower() == ".csv":
                yield SplitsWriter(stream).add
                return
            options = {name: getattr(arguments, name) for name in READING_OPTIONS}
            with solution_writer(stream, options) as writer:
                yield lambda solution, time, _: writer.add(solution, time)
    except BrokenPipeError:
        raise
    except OSError as error:
        cause = f"cannot be written: {error.strerror}; choose another --out"
        raise FileError.at(out, None, cause) from None
