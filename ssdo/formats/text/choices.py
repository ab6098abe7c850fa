"""What a user can say of the input files, to settle what they leave open.

Each field is a keyword of `read_network` and `read_demands`, and a flag of the command.
"""

import math
import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, fields
from numbers import Real
from typing import Any

from ssdo.errors import InputError
from ssdo.formats.text.units import SECONDS, unit_named

NONE = "none"  # in place of a column's name: the file has no such column
TESTS, NAMES = "NAME=VALUE,...", "NAME,..."  # the forms of the flags that may be given again


def _choice(file: str, form: str | tuple[str, ...], meaning: str) -> Any:
    """`form` is the placeholder for the value, or all the values that are allowed."""
    return field(default=None, metadata={"file": file, "form": form, "meaning": meaning})


@dataclass(frozen=True)
class Choices:
    decimal: str | None = _choice("both", (".", ","), "the decimal mark, . or ,")
    encoding: str | None = _choice("both", "NAME", "the code page of files that are not Unicode")

    directed: bool | None = None
    link_ends: str | None = _choice(
        "network", "FROM,TO", "the columns of a link's ends; for JSON, ids or positions"
    )
    capacity_column: str | None = _choice(
        "network", "NAME", "the column or attribute of the capacities; or A+B, A*B or none"
    )
    reverse_column: str | None = _choice(
        "network", "NAME", "that of the capacities of the way back"
    )
    link_rows: str | None = _choice("network", TESTS, "read only such links; != leaves them out")
    link_ignore: str | None = _choice("network", NAMES, "columns or attributes that mean nothing")
    parallel: str | None = _choice(
        "network", "all|NAME", "add up all parallel links, or keep those that are least in NAME"
    )
    no_transit: str | None = _choice(
        "network", NAMES, "nodes that forward nothing: names, patterns, NAME=VALUE, or none"
    )
    igp_metric: str | None = _choice(
        "network", "NAME", "the column or attribute of the IGP's metric, or hops"
    )
    capacity_unit: str | None = _choice("network", "UNIT", "the unit of bare capacities")
    network_sheet: str | None = _choice("network", "NAME", "the workbook's sheet of links")
    similar_names: str | None = _choice(
        "network", ("same", "distinct"), "whether Ams, AMS and ams.example.net are one node"
    )

    interval: float | None = None
    demand_ends: str | None = _choice("demands", "FROM,TO", "the columns of a demand's ends")
    demand_column: str | None = _choice(
        "demands", "NAME", "the column of the demands; or A+B or A*B"
    )
    demand_rows: str | None = _choice("demands", TESTS, "read only such rows; != leaves them out")
    demand_ignore: str | None = _choice("demands", NAMES, "columns that mean nothing")
    demand_unit: str | None = _choice("demands", "UNIT", "the unit of bare demands, such as Mbps")
    demand_sheet: str | None = _choice("demands", "NAME", "the workbook's sheet of demands")
    demand_model: str | None = _choice(
        "demands", ("directed", "undirected"), "whether a demand is routed one way or both"
    )
    nodes: str | os.PathLike[str] | Sequence[Any] | None = _choice(  # noqa: RUF009
        "demands", "FILE", "the nodes of a matrix's rows, in order, one a line"
    )
    names: str | None = _choice(
        "demands", ("ids", "labels"), "what a name means that is one node's id and another's label"
    )
    time_column: str | None = _choice(
        "demands", "NAME", "the column or columns that tell snapshots apart, or none"
    )
    time_unit: str | None = _choice("demands", tuple(SECONDS), "the unit of times that are numbers")
    date_order: str | None = _choice("demands", ("dmy", "mdy", "ymd"), "how to read 01/02/03")
    combine: str | None = _choice(
        "demands", ("sum", "mean"), "how the times within one --interval make a snapshot"
    )

    def __post_init__(self) -> None:
        for each in fields(self):
            value, form = getattr(self, each.name), each.metadata.get("form")
            if value is None or form in (None, "FILE"):
                continue
            if isinstance(form, tuple) and value not in form:
                allowed = " or ".join(map(repr, form))
                raise InputError(f"{flag(each.name)} is {value!r}; choose {allowed}")
            # A column may come as a number, and two as a pair.
            is_several = isinstance(value, Iterable) and not isinstance(value, str)
            text = ",".join(map(str, value)) if is_several else str(value)
            object.__setattr__(self, each.name, text)
            if form == "UNIT" and not unit_named(text):
                raise InputError(f"{flag(each.name)} is {text!r}; try bit/s, Mbps, Gbps or bytes")
        if self.encoding and not is_encoding(self.encoding):
            raise InputError(f"{self.encoding!r} is not an encoding; try cp1250 or shift_jis")
        seconds = self.interval
        if seconds is not None and not (
            isinstance(seconds, Real) and math.isfinite(seconds) and 1e-6 <= seconds <= 1e11
        ):
            raise InputError(f"the interval is {seconds!r}; give a positive number of seconds")


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def is_encoding(name: str) -> bool:
    try:
        "a".encode(name)
    except (LookupError, ValueError):
        return False
    return True
