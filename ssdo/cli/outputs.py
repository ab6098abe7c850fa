"""The files that a command writes."""

from argparse import Namespace
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import IO

import ssdo
from ssdo.cli.inputs import READING_OPTIONS
from ssdo.cli.panels import Panel
from ssdo.errors import FileError
from ssdo.formats.demands.reading import demand_files
from ssdo.formats.networks.reading import network_file
from ssdo.formats.solutions.archive import solution_writer
from ssdo.formats.solutions.splits_table import SplitsWriter
from ssdo.model.demand_list import Demand
from ssdo.paths.weights import Switch
from ssdo.runtime.storage import atomic_write

Save = Callable[[ssdo.Solution, int, Demand], None]
Paint = Callable[[ssdo.Network, Sequence[Panel]], None]
_PICTURES = ("png", "pdf", "svg")


@contextmanager
def output(arguments: Namespace, option: str) -> Iterator[IO[bytes]]:
    """Open the file that `option` names. It appears only if the block ends well."""
    out = Path(getattr(arguments, option))
    inputs = [network_file(arguments.network), *demand_files(arguments.demands)]
    inputs += filter(None, map(vars(arguments).get, ("paths", "nodes", "groups", "routing")))
    try:
        if out.exists() and any(Path(each).exists() and out.samefile(each) for each in inputs):
            raise FileError.at(out, None, f"this is one of the inputs; choose another --{option}")
        if out.exists() and not out.is_file():
            cause = f"this is a folder, pipe or device; give --{option} a file"
            raise FileError.at(out, None, cause)
        with atomic_write(out) as stream:
            yield stream
    except BrokenPipeError:
        raise
    except OSError as error:
        cause = f"cannot be written: {error.strerror}; choose another --{option}"
        raise FileError.at(out, None, cause) from None


@contextmanager
def saver(
    arguments: Namespace, may_drop: bool = False, switch: Switch | None = None
) -> Iterator[Save]:
    """Yield the function that saves a solution. The file appears only if every snapshot solves."""
    if arguments.out is None:
        yield lambda *_: None
        return
    with output(arguments, "out") as stream:
        if Path(arguments.out).suffix.lower() == ".csv":
            yield SplitsWriter(stream, may_drop, switch).add
            return
        options = {name: getattr(arguments, name) for name in READING_OPTIONS}
        with solution_writer(stream, options) as writer:
            yield lambda solution, time, _: writer.add(solution, time)


@contextmanager
def painter(arguments: Namespace) -> Iterator[Paint | None]:
    """Yield the function that draws the `--picture`, if one was asked for."""
    if not (picture := arguments.picture):
        yield None
        return
    if (kind := Path(picture).suffix.lower()[1:]) not in _PICTURES:
        raise FileError.at(picture, None, "end the name of a --picture in .png, .pdf or .svg")
    if arguments.out and Path(picture).resolve() == Path(arguments.out).resolve():
        raise FileError.at(picture, None, "this is --out too; give each its own file")
    from ssdo.cli.picture import draw  # Matplotlib is slow to import

    with output(arguments, "picture") as stream:
        yield lambda network, panels: draw(stream, kind, network, panels)
