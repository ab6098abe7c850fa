"""Write a run's tables and figures, and the one page that shows them all."""

import logging
import os
import shlex
import warnings
from collections.abc import Callable, Iterator
from itertools import takewhile
from pathlib import Path
from typing import Any, TypeAlias

import matplotlib as mpl
import pandas as pd

from experiments.folder import RECORD, read_record, read_rows, runs_of, write_record
from experiments.views import comparisons, coverage, findings, general, progress, speed
from experiments.views.axes import Plot
from experiments.views.cells import is_over_intact
from experiments.views.display import Display
from experiments.views.floors import with_floors
from experiments.views.hardness import hardness_table
from experiments.views.latex import latex
from experiments.views.selection import Selection, as_recorded, naming_of, quantities
from experiments.views.style import STYLE, named_by, objective_of
from experiments.views.summaries import failure_table
from experiments.views.tables import Remarks, Table, markdown_text
from ssdo import InputError
from ssdo.formats.text.account import some
from ssdo.formats.text.escaping import printable
from ssdo.problems.catalogue import DEFAULT
from ssdo.runtime.storage import atomic_write, write_text

_BELOW_REFERENCE = 1e-5  # more than the tolerance of any exact LP
_SIDES = {False: ("lower", "higher"), True: ("upper", "lower")}  # by whether a score is maximised
_TRAFFIC = {
    "measured-mean": "'Synthetic noise' marks a generated trace whose mean is a measured matrix.",
    "measured-derived": "The coflows are a benchmark that was synthesised from a measured trace.",
    "unstated": "Whether the user's demands are measured or synthetic was not said.",
    "unstated-mean": "'Synthetic noise' marks a generated trace around the user's matrix.",
}

Item: TypeAlias = Table | Plot | Remarks | str  # the last is Markdown
View = Callable[[str, pd.DataFrame], Iterator[Table | Plot]]

_PAPERS_VIEWS: dict[str, tuple[str, View]] = {
    "compare": ("Quality and time", comparisons.compare),
    "failures": ("Link failures", comparisons.failures),
    "fluctuation": ("Demand fluctuation", comparisons.fluctuation),
    "wan": ("Wide-area networks", comparisons.wan),
    "ablation": ("Ablations", comparisons.ablation),
    "convergence": ("Convergence", progress.convergence),
    "hot_start": ("Hot start and early termination", progress.hot_start),
    "deadlock": ("The ring deadlock", progress.deadlock),
}
_PAPERS_ITEMS = {
    "Table 1, the topologies": "tables/compare_topologies.md",
    "Figure 5, quality": "figures/compare_mlu.png",
    "Figure 6, time": "figures/compare_time.png",
    "Figure 7, link failures": "figures/failures.png",
    "Figure 8, fluctuation": "figures/fluctuation.png",
    "Figure 9, WANs": "figures/wan.png",
    "Figure 10, convergence": "figures/convergence.png",
    "Table 2, the ablations' times": "tables/ablation_time.md",
    "Table 3, the ablations' MLUs": "tables/ablation_mlu.md",
    "Figure 11, the hot start's MLU": "figures/hot_start_mlu.png",
    "Figure 12, the hot start's time": "figures/hot_start_time.png",
    "Table 4, early termination": "tables/hot_start_early.md",
    "Figure 13, the ring": "tables/deadlock.md",
}


def draw(
    folder: Path,
    display: Display,
    selection: Selection | None = None,
    out: Path | None = None,
    claims: Path | None = None,
) -> None:
    """Rebuild all that follows from the rows in `folder`, there or else in `out`.

    `claims` is another run, by whose rows the paper is judged. The record remembers it.
    """
    record, out, selection = read_record(folder), out or folder, selection or Selection()
    if claims:
        record["claims"] = Path(os.path.relpath(claims.resolve(), folder.resolve())).as_posix()
    rows = _rows_in(folder, record, display)
    if len(rows) and not len(selection.apply(rows)):
        raise InputError("none of those methods ran on those topologies; choose others")
    page, written = [f"# {markdown_text(record['experiment'])}"], []
    logging.getLogger("fontTools").setLevel(logging.WARNING)  # it narrates every embedded font
    with mpl.rc_context(STYLE), warnings.catch_warnings():  # type: ignore[arg-type]
        warnings.filterwarnings("ignore", "Glyph .* missing")
        verdicts = list(_verdicts(folder, record, rows, display))
        with named_by(naming_of(record, selection)):
            sections = list(_sections(record, with_floors(rows), selection))
            items = [*coverage.unfinished_remarks(record, rows), *verdicts]
            provenance = _provenance(record, rows)
        _show(items, sections, display)
        items += [*_papers_items(sections), "## This run"] if verdicts else []
        items += [provenance, *sections]
        for item in items:
            if isinstance(item, Table | Plot):
                written += _save(out, item)
            page.append(_markdown(item))
    write_text(out / "report.md", "\n\n".join(page) + "\n")
    if out.resolve() == folder.resolve():
        for file in (*folder.glob("tables/*"), *folder.glob("figures/*")):
            name = file.relative_to(folder).as_posix()
            if name in record.get("outputs", ()) and name not in written:
                file.unlink()  # drawn for rows that this run no longer has
        write_record(folder, record | {"outputs": written})
    display.notice(f"report: {out / 'report.md'}")
    for figure in [name for name in written if name.endswith(".png")][:1]:
        display.notice(f"its first figure: {out / figure}")


def _markdown(item: Item) -> str:
    if isinstance(item, Plot):
        return f"![{item.name}](figures/{item.name}.png)\n\n{markdown_text(item.caption)}"
    return item if isinstance(item, str) else item.markdown().rstrip()


def _show(opening: list[Item], sections: list[Item], display: Display) -> None:
    """Show what reproduces, if the paper is judged, and otherwise the first table of each section.

    A table of times that follows it is joined to it.
    """
    for item in takewhile(lambda item: not isinstance(item, str), opening):
        assert isinstance(item, Remarks)
        display.remarks(item)
    if any(isinstance(item, Table) for item in opening):
        return
    kept = ["", *(item for item in sections if isinstance(item, str | Table)), ""]
    for before, item, after in zip(kept, kept[1:], kept[2:], strict=False):
        if isinstance(before, str) and isinstance(item, Table) and item.name != "hardness":
            section = item.name.rpartition("_")[0]
            is_timed = isinstance(after, Table) and after.name == f"{section}_time"
            display.table(item.with_times(after) if is_timed else item)  # type: ignore[arg-type]


def _verdicts(
    folder: Path, record: dict[str, Any], rows: pd.DataFrame, display: Display
) -> Iterator[Item]:
    views, source = {study["view"] for study in record["studies"]}, []
    if (other := record.get("claims")) and not (folder / str(other) / RECORD).exists():
        display.notice(f"{folder / str(other)} holds no run, so this one's rows judge the claims")
    elif other:
        record = read_record(folder / str(other))
        rows = _rows_in(folder / str(other), record, display)
        yield from coverage.unfinished_remarks(record, rows)
        where = f"`{printable(str(other)).replace('`', '')}`"
        source = [f"The verdicts are from the run in {where}:", _commands(record)]
    rows = rows[rows["objective"] == DEFAULT.name]
    if len(rows) and (source or "claims" in views or {"compare", "wan", "ablation"} <= views):
        forms = {method: as_recorded(record, method) for method in set(rows["method"])}
        rows = rows[
            rows["method"].map(lambda name: forms[name] == name or forms[name] not in forms)
        ]
        found = findings.findings(rows := rows.assign(method=rows["method"].map(forms)))
        yield from findings.summary(found, rows)
        yield "## The paper's claims"
        yield from findings.claim_by_claim(found, rows)
        yield from source


def _papers_items(sections: list[Item]) -> Iterator[str]:
    """Link each of the paper's results to ours. Its first four figures only illustrate."""
    drawn = {f"tables/{each.name}.md" for each in sections if isinstance(each, Table)}
    drawn |= {f"figures/{each.name}.png" for each in sections if isinstance(each, Plot)}
    lines = [
        f"| {item} | [{file}]({file}) |" for item, file in _PAPERS_ITEMS.items() if file in drawn
    ]
    if lines:
        yield "## The paper's figures and tables"
        yield "\n".join(["| in the paper | here |", "| --- | --- |", *lines])


def _sections(record: dict[str, Any], rows: pd.DataFrame, selection: Selection) -> Iterator[Item]:
    for view in dict.fromkeys(study["view"] for study in record["studies"]):
        first = next(study for study in record["studies"] if study["view"] == view)
        title, build = _PAPERS_VIEWS.get(view, (view, None))
        title, is_speed = first.get("title") or title, view.startswith("speed")
        # A speed-up is over the best of all the LPs, so that none may be left out.
        chosen = selection._replace(methods=()) if is_speed else selection
        if view == "speed_waits":
            yield f"## {markdown_text(title)}"
            yield from speed.waits(view, chosen.apply(_rows_of(view, record, rows)))
            continue
        for name, own in chosen.apply(_rows_of(view, record, rows)).groupby(
            "objective", sort=False
        ):
            is_named = name == DEFAULT.name or str(name) in view
            yield f"## {markdown_text(title + f': {name}' * (not is_named))}"
            prefix = view + f"_{name}" * (not is_named)
            items = first.get("show", []) if name == first.get("objective") else []
            items = selection.show or items
            if is_speed:  # There a timeout counts, as its limit.
                yield from speed.speed(prefix, own)
                continue
            yield from coverage.shared_remarks(own := coverage.on_shared_snapshots(own))
            if build and name == DEFAULT.name and not items:
                yield from build(prefix, own)
            else:
                yield from general.show(prefix, own, items)
            yield from general.show(prefix, own, general.INSTALLED) if not items else ()
            yield from comparisons.unroutable(prefix, own)
            for metric in quantities(record, "metrics").values():
                if metric.name in own and own[metric.name].notna().any():
                    yield f"### {markdown_text(metric.label)}"
                    yield from general.show_metric(f"{prefix}_{metric.name}", own, metric, items)
    for table in hardness_table(selection._replace(methods=()).apply(rows)):
        yield from ("## How hard the instances are", table)
    for table in failure_table(selection.apply(rows)):
        yield from ("## Timeouts and failures", table)


def _rows_in(folder: Path, record: dict[str, Any], display: Display) -> pd.DataFrame:
    rows = read_rows(folder)
    for column, key in coverage.NAMED_IN_STUDIES.items():
        known = {name for study in record["studies"] for name in study[key]}
        if strange := sorted(set(rows[column]) - known):
            cause = "are left out: record.json has no such name"
            display.notice(f"the rows of {column} {some(strange)} {cause}")
    return coverage.with_unfinished(record, rows)


def _rows_of(view: str, record: dict[str, Any], rows: pd.DataFrame) -> pd.DataFrame:
    """Return the rows of the studies behind `view`, in the order that they name things."""
    studies = (study for study in record["studies"] if study["view"] == view)
    joined = pd.concat([coverage.rows_of_study(study, rows) for study in studies])
    return joined[~joined.index.duplicated()]


def _save(folder: Path, item: Table | Plot) -> list[str]:
    if isinstance(item, Table):
        names = [f"tables/{item.name}.md", f"tables/{item.name}.tex"]
        write_text(folder / names[0], item.markdown())
        write_text(folder / names[1], latex(item))
        return names
    for kind, metadata in (("pdf", {"CreationDate": None}), ("png", {})):
        with atomic_write(folder / "figures" / f"{item.name}.{kind}") as stream:
            item.figure.savefig(stream, format=kind, metadata=metadata)
    return [f"figures/{item.name}.pdf", f"figures/{item.name}.png"]


def _provenance(record: dict[str, Any], rows: pd.DataFrame) -> str:
    machines = {
        "{cores} cores of {processor} with {memory_gb} GB".format(**run["hardware"])
        + (f", and {run['hardware']['gpu']}" if "gpu" in run["hardware"] else "")
        for run in runs_of(record)
    }
    backends = ", ".join(sorted(set(rows["backend"]) - {""})) or "none"
    count = (rows["status"] != coverage.UNFINISHED).sum()
    text = f"{count:,} rows, measured on {'; '.join(sorted(machines))}. LP back end: {backends}. "
    for objective in map(objective_of, dict.fromkeys(rows["objective"])):
        label, (side, beyond) = objective.label, _SIDES[objective.maximises]
        text += (
            f"Normalised {label} is a method's {label} over the LP's optimum or, where marked †, "
            f"over a proven {side} bound, so that the true figure is no {beyond}. "
        )
    text += "Synthetic traffic is marked as such."
    text += "".join(
        f" {note}" for kind, note in _TRAFFIC.items() if (rows["traffic"] == kind).any()
    )
    own = rows[~is_over_intact(rows)]
    signs = own["objective"].map(lambda name: 1 if objective_of(name).maximises else -1)
    if below := int((signs * (own["normalized_score"] - 1) > _BELOW_REFERENCE).sum()):
        text += (
            f" WARNING: {below:,} rows beat their reference, which is therefore no optimum; "
            "run the command again to replace it."
        )
    return f"{_commands(record)}\n\n{markdown_text(text)}"


def _commands(record: dict[str, Any]) -> str:
    """List the commands that made the rows. A record of version 1 has only the overrides."""
    lines = (shlex.join(run.get("arguments", run["overrides"])) for run in runs_of(record))
    return "\n".join(
        f"- `python -m experiments.run {line.replace('`', '')}`" for line in dict.fromkeys(lines)
    )
