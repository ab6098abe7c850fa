"""What `ssdo failures` says of its results: as text, and as a table."""

import csv
import io
from collections import Counter
from typing import IO, Any, NamedTuple

import ssdo
from ssdo.cli.progress import MOST_ROWS
from ssdo.cli.summary import size_of
from ssdo.formats.text.account import counted
from ssdo.formats.text.escaping import as_text as as_cell
from ssdo.formats.text.escaping import printable

Facts = dict[str, Any]

_MOST_CUTS = 5
_HEADING = "       MLU  lower bound  of intact     cut off  failure"
_THROUGHPUT_HEADING = "      lost  of intact  throughput  upper bound     cut off  failure"


class Worst(NamedTuple):
    """A failure, and the snapshot in which it does most harm."""

    failure: ssdo.Failure
    snapshot: int


def facts(worst: Worst, intact: ssdo.Solution) -> Facts:
    failure, network = worst.failure, intact.paths.network

    def named(link: tuple[Any, ...]) -> list[str]:
        return [network.names[network.position(end)] for end in link]

    keys = ("lost", "throughput", "upper_bound", "intact_throughput")
    return {
        "name": failure.name,
        "failed": [named(link) for link in failure.failed],
        "mlu": failure.mlu,
        "lower_bound": failure.lower_bound,
        "unroutable_demand": failure.unroutable_demand,
        "gap": failure.gap,
        "status": failure.status,
        "covers": intact.covers,
        "intact_mlu": intact.mlu,
        "busiest_link": failure.busiest_link and named(failure.busiest_link),
        "snapshot": worst.snapshot,
        "seconds": failure.seconds,
    } | {key: getattr(failure, key) for key in keys if failure.lost is not None}


def write_table(stream: IO[bytes], found: list[Facts]) -> None:
    text = io.StringIO()
    writer = csv.DictWriter(text, list(found[0]))
    writer.writeheader()
    for each in found:
        row = each | {
            "failed": "; ".join(map(" > ".join, each["failed"])),
            "busiest_link": " > ".join(each["busiest_link"] or ()),
        }
        writer.writerow({key: as_cell(x) if isinstance(x, str) else x for key, x in row.items()})
    # Without a byte-order mark, Excel misreads accented names.
    stream.write(text.getvalue().encode("utf-8-sig"))


def as_text(found: list[Facts], intact: ssdo.Solution, n_snapshots: int, is_whole: bool) -> str:
    """List the first of `found`, or with `is_whole` all, and then those that cut most off."""
    statuses = Counter(each["status"] for each in found)
    shown = found if is_whole else found[:MOST_ROWS]
    lines = [
        size_of(intact.routes or intact.paths),
        f"{counted(len(found), 'failure')}"
        + f", each at its worst in {n_snapshots:,} snapshots" * (n_snapshots > 1)
        + f": {', '.join(f'{count:,} {status}' for status, count in statuses.items())}",
        *_opening(intact),
        *map(_row, shown),
    ]
    if len(shown) < len(found):
        lines.append(f"and {len(found) - len(shown):,} more; --each, --json or --out gives all")
        cuts = [each for each in found if each["unroutable_demand"]]
        cuts.sort(key=lambda each: -each["unroutable_demand"])
        lines += [f"demand is cut off in {len(cuts):,} of them, and most in these"] * bool(cuts)
        lines += map(_row, cuts[:_MOST_CUTS])
    return "\n".join(map(printable, lines))


def _opening(intact: ssdo.Solution) -> tuple[str, str]:
    """Return the heading, and the row of the intact network."""
    if intact.throughput is None:
        return _HEADING, f"{intact.mlu:10.6g}  {intact.lower_bound:11.6g}  {'':21}  none"
    figures = f"{intact.throughput:10.6g}  {intact.upper_bound:11.6g}"
    return _THROUGHPUT_HEADING, f"{'':21}  {figures}  {'':10}  none"


def _row(found: Facts) -> str:
    if "lost" in found:
        share = f"{found['lost'] / (found['intact_throughput'] or 1.0):.2%}"
        figures = "{lost:10.6g}  {0:>9}  {throughput:10.6g}  {upper_bound:11.6g}".format(
            share, **found
        )
    else:
        ratio = f"{found['mlu'] / found['intact_mlu']:.2f}x" if found["intact_mlu"] else "-"
        figures = f"{found['mlu']:10.6g}  {found['lower_bound']:11.6g}  {ratio:>9}"
    status = f" ({found['status']})" * (found["status"] != "proven")
    return f"{figures}  {found['unroutable_demand']:10.6g}  {found['name']}{status}"
