"""What `ssdo failures` says of its results: as text, and as a table."""

import csv
import io
from collections import Counter
from typing import IO, Any, NamedTuple

import ssdo
from ssdo.cli.igp_choice import igp_name
from ssdo.cli.progress import MOST_ROWS
from ssdo.cli.summary import size_of
from ssdo.cli.target import Target
from ssdo.formats.text.account import counted
from ssdo.formats.text.escaping import as_text as as_cell
from ssdo.formats.text.escaping import printable

Facts = dict[str, Any]

_MOST_HIGHEST = 5
_REACTIONS = {"mlu_local": "before the controller reacts", "mlu_igp": "with no TE"}
_LOSSES = "lost_local", "lost_igp"
_TITLES = {
    "mlu_local": "local",
    "mlu_igp": "IGP",
    "lost_local": "local loss",
    "lost_igp": "IGP loss",
}
_OPTIONAL = ("lost", "throughput", "upper_bound", "intact_throughput", *_REACTIONS, *_LOSSES)
_HEADING = "       MLU  lower bound  of intact     cut off  failure"
_THROUGHPUT_HEADING = "      lost  of intact  throughput  upper bound     cut off  failure"


class Worst(NamedTuple):
    """A failure, and the snapshot in which it does most harm."""

    failure: ssdo.Failure
    snapshot: int


class Intact(NamedTuple):
    """The network with no failure: its solution, and its IGP if a reaction needs that."""

    solution: ssdo.Solution
    igp_weight: str | None
    reactions: dict[str, float]  # as in the fields of a Failure


def facts(worst: Worst, intact: Intact) -> Facts:
    failure, solution = worst.failure, intact.solution
    network = solution.paths.network

    def named(link: tuple[Any, ...]) -> list[str]:
        return [*(network.names[network.position(end)] for end in link[:2]), *link[2:]]

    found = {
        "name": failure.name,
        "failed": [named(link) for link in failure.failed if len(link) == 2],
        "mlu": failure.mlu,
        "lower_bound": failure.lower_bound,
        "unroutable_demand": failure.unroutable_demand,
        "gap": failure.gap,
        "status": failure.status,
        "covers": solution.covers,
        "intact_mlu": solution.mlu,
        "busiest_link": failure.busiest_link and named(failure.busiest_link),
        "snapshot": worst.snapshot,
        "seconds": failure.seconds,
    }
    optional = {key: getattr(failure, key) for key in _OPTIONAL}
    optional |= {f"intact_{key}": value for key, value in intact.reactions.items()}
    optional |= {"igp_weight": intact.igp_weight, "stranded_demand": failure.stranded_demand}
    if len(network.circuits.link) > network.n_links:
        optional["circuits"] = [named(link) for link in failure.failed if len(link) > 2]
    return found | {key: value for key, value in optional.items() if value is not None}


def write_table(stream: IO[bytes], found: list[Facts]) -> None:
    text = io.StringIO()
    writer = csv.DictWriter(text, list(found[0]))
    writer.writeheader()
    for each in found:
        row = each | {
            "failed": "; ".join(map(" > ".join, each["failed"])),
            "busiest_link": " > ".join(each["busiest_link"] or ()),
        }
        if "circuits" in each:
            row["circuits"] = "; ".join("{} > {} ({})".format(*x) for x in each["circuits"])
        writer.writerow({key: as_cell(x) if isinstance(x, str) else x for key, x in row.items()})
    # Without a byte-order mark, Excel misreads accented names.
    stream.write(text.getvalue().encode("utf-8-sig"))


def as_text(
    found: list[Facts], intact: Intact, n_snapshots: int, is_whole: bool, target: Target
) -> str:
    """List the first of `found`, or with `is_whole` all, and then the highest MLUs of the rest."""
    statuses = Counter(each["status"] for each in found)
    shown = found if is_whole else found[:MOST_ROWS]
    lines = [
        size_of(intact.solution.routes or intact.solution.paths)
        + (f"; the IGP is {igp_name(intact.igp_weight)}" if intact.igp_weight else ""),
        f"{counted(len(found), 'failure')}"
        + f", each at its worst in {n_snapshots:,} snapshots" * (n_snapshots > 1)
        + f": {', '.join(f'{count:,} {status}' for status, count in statuses.items())}",
        *_overloads(found, target),
        *_opening(intact),
        *map(_row, shown),
    ]
    if len(shown) < len(found):
        lines.append(f"and {len(found) - len(shown):,} more; --each, --json or --out gives all")
        if "lost" not in found[0] and shown[-1]["unroutable_demand"]:
            key = next(key for key in (*_REACTIONS, "mlu") if key in found[0])
            highest = sorted(found[len(shown) :], key=lambda each: -each[key])[:_MOST_HIGHEST]
            lines += ["of those, these have the highest MLU", *map(_row, highest)]
    return "\n".join(map(printable, lines))


def _overloads(found: list[Facts], target: Target) -> list[str]:
    if "lost" in found[0]:
        return []
    whens = {key: when for key, when in _REACTIONS.items() if key in found[0]}
    counts = (
        f"{sum(target.is_over(each[key]) for each in found):,} {when}"
        for key, when in (whens | {"mlu": "after re-optimising"}).items()
    )
    over = f"over {target.limit:g}" if target.limit else "overloaded"
    cuts = sum(bool(each["unroutable_demand"]) for each in found)
    return [f"a link is {over} in {', '.join(counts)}" + f"; {cuts:,} cut demand off" * bool(cuts)]


def _opening(intact: Intact) -> tuple[str, str]:
    """Return the heading, and the row of the intact network."""
    solution, own = intact.solution, _shown(intact.reactions)
    titles = "".join(f"{_TITLES[key]:>10}  " for key in own)
    if solution.throughput is not None:
        figures = f"{'':21}  {solution.throughput:10.6g}  {solution.upper_bound:11.6g}  {'':10}"
        return titles + _THROUGHPUT_HEADING, f"{_reactions(own)}{figures}  none"
    figures = f"{solution.mlu:10.6g}  {solution.lower_bound:11.6g}"
    return titles + _HEADING, f"{_reactions(own)}{figures}  {'':21}  none"


def _shown(found: Facts) -> Facts:
    """Return the losses under the reactions or, with none, their MLUs."""
    losses = {key: found[key] for key in _LOSSES if key in found}
    return losses or {key: found[key] for key in _REACTIONS if key in found}


def _reactions(found: Facts) -> str:
    return "".join(f"{value:10.6g}  " for value in _shown(found).values())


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
    return (
        f"{_reactions(found)}{figures}  {found['unroutable_demand']:10.5g}  {found['name']}{status}"
    )
