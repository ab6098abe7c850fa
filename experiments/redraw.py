"""`python -m experiments.redraw FOLDER`: rebuild a run's tables and figures from its rows."""

import argparse
import re
from collections.abc import Collection, Iterable, Mapping
from pathlib import Path
from typing import Any

from experiments.config.values import unknown
from experiments.folder import RECORD, read_record
from experiments.folder.journal import locked
from experiments.views.display import Display, errors_reported
from experiments.views.general import checked_items
from experiments.views.report import draw
from experiments.views.selection import Selection
from experiments.views.style import untagged
from ssdo import FileError, InputError


def select(
    record: Mapping[str, Any],
    methods: Iterable[str] = (),
    topologies: Iterable[str] = (),
    labels: Iterable[str] = (),
) -> Selection:
    """Read the arguments of `redraw`: each a list of `NAME` or `NAME=LABEL`, joined by commas."""
    own_methods, own_topologies = (
        dict.fromkeys(name for study in record["studies"] for name in study[key])
        for key in ("methods", "topologies")
    )
    chosen = _parsed(methods, own_methods, "method")
    networks = _parsed(topologies, own_topologies, "topology")
    renamed = _parsed(labels, own_methods | own_topologies, "method or topology")
    if bare := [name for name, label in renamed.items() if not label]:
        raise InputError(f"--label gives {bare[0]!r} no label; write {bare[0] + '=LABEL'!r}")
    return Selection(
        list(chosen),
        list(networks),
        renamed | {name: label for name, label in chosen.items() if label},
        renamed | {name: label for name, label in networks.items() if label},
    )


def _parsed(arguments: Iterable[str], known: Collection[str], kind: str) -> dict[str, str]:
    """A comma with a space after it belongs to a label. A name stands for all of its variants.

    >>> _parsed(["a=A, hot,b"], ["a", "b [k=1]", "b [k=2]"], "method")
    {'a': 'A, hot', 'b [k=1]': '', 'b [k=2]': ''}
    """
    names = sorted({*known, *map(untagged, known)}, key=len, reverse=True)
    entry = re.compile(rf"({'|'.join(map(re.escape, names))})(?:=((?:[^,]|, )*))?(?:,\s*|$)")
    found: dict[str, str] = {}
    for argument in arguments:
        rest = argument[1:-1] if re.fullmatch(r"\[.*\]", argument) else argument
        while rest:
            if not (match := entry.match(rest)):
                raise unknown(f"{kind} in this run called", re.split("[=,]", rest)[0], known)
            name, label, rest = match[1], (match[2] or "").strip(), rest[match.end() :]
            for each in [name] if name in known else [x for x in known if untagged(x) == name]:
                found[each] = label and label + each.removeprefix(name)
    return found


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m experiments.redraw", description=__doc__)
    parser.add_argument("folder", type=Path)
    for flag, form, text in (
        ("--methods", "NAME[=LABEL]", "show only these methods, in this order"),
        ("--topologies", "NAME[=LABEL]", "show only these topologies, in this order"),
        ("--label", "NAME=LABEL", "rename a method or a topology, and leave none out"),
    ):
        parser.add_argument(flag, nargs="+", action="extend", default=[], metavar=form, help=text)
    parser.add_argument(
        "--show", metavar="ITEM,...", help="these tables and figures, such as score,p50,p99"
    )
    parser.add_argument("--out", type=Path, help="write here, and leave the run's own report")
    parser.add_argument(
        "--claims",
        type=Path,
        metavar="FOLDER",
        help="from now on, judge the paper's claims by the rows of this other run",
    )
    arguments = parser.parse_args()
    folder, out = arguments.folder, arguments.out or arguments.folder
    with errors_reported():
        record = read_record(folder)
        selection = select(record, arguments.methods, arguments.topologies, arguments.label)
        if arguments.show:
            selection = selection._replace(
                show=checked_items(arguments.show.strip("[]").split(","))
            )
        if out.resolve() != folder.resolve() and (out / RECORD).exists():
            raise FileError.at(out, None, "this folder holds another run; choose another --out")
        if arguments.claims:
            read_record(arguments.claims)
        with locked(out):
            draw(folder, Display(), selection, out, arguments.claims)


if __name__ == "__main__":
    main()
