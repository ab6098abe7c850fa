"""Write a run's tables and figures, and the one page that shows them all."""

import logging
import shlex
import warnings
from collections import Counter
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import matplotlib as mpl
import pandas as pd

from experiments.plan import snapshot_count
from experiments.storage.folder import read_record, read_rows, write_record
from experiments.views import comparisons, forecast, progress, routes, speed
from experiments.views.claims import claims
from experiments.views.display import Display
from experiments.views.plots import Plot
from experiments.views.style import STYLE
from experiments.views.summaries import failure_table
from experiments.views.tables import Table, markdown_text
from ssdo.runtime.storage import atomic_write, write_text
from ssdo.text.account import some
from ssdo.text.spelling import loosely, tidy

_BELOW_REFERENCE = 1e-5  # more than the tolerance of any exact LP

View = Callable[[str, pd.DataFrame], Iterator[Table | Plot]]

VIEWS: dict[str, tuple[str, View]] = {
    "compare": ("Quality and time", comparisons.compare),
    "measured": ("Measured traffic", comparisons.compare),
    "failures": ("Link failures", comparisons.failures),
    "fluctuation": ("Demand fluctuation", comparisons.fluctuation),
    "wan": ("Wide-area networks", comparisons.wan),
    "ablation": ("Ablations", comparisons.ablation),
    "convergence": ("Convergence", progress.convergence),
    "hot_start": ("Hot start and early termination", progress.hot_start),
    "deadlock": ("The ring deadlock", progress.deadlock),
    "learning": ("Learned methods and the floors", comparisons.learning),
    "forecast": ("Routing the next matrix", forecast.forecast),
    "routes": ("What k paths cost", routes.routes),
    "speed": ("Speed", speed.speed),
}
_NAMED_IN_STUDIES = {"topology": "topologies", "scenario": "scenarios", "method": "methods"}


def draw(folder: Path, display: Display) -> None:
    """Rebuild everything in `folder` that follows from its rows."""
    record = read_record(folder)
    rows = _with_recorded_names(record, read_rows(folder), display)
    page, written = [f"# {markdown_text(record['experiment'])}", _provenance(record, rows)], []
    logging.getLogger("fontTools").setLevel(logging.WARNING)  # it narrates every embedded font
    views = dict.fromkeys(study["view"] for study in record["studies"])
    with mpl.rc_context(STYLE), warnings.catch_warnings():  # type: ignore[arg-type]
        warnings.filterwarnings("ignore", "Glyph .* missing")
        sections: list[tuple[str, list[Table | Plot]]] = []
        if {"compare", "wan", "ablation"} <= set(views):
            sections.append(("The paper's claims", [claims(rows)]))
        for view in views:
            title, build = VIEWS.get(view, (view, VIEWS["compare"][1]))
            if len(own := _rows_of(view, record, rows)):
                sections.append((title, list(build(view, own))))
        sections.append(("Timeouts and failures", list(failure_table(rows))))
        for title, items in sections:
            page += [f"## {markdown_text(title)}"] * bool(items)
            for item in items:
                written += _save(folder, item)
                if isinstance(item, Table):
                    display.table(item)
                    page.append(item.markdown().rstrip())
                else:
                    page += [
                        f"![{item.name}](figures/{item.name}.png)",
                        markdown_text(item.caption),
                    ]
    write_text(folder / "report.md", "\n\n".join(page) + "\n")
    for file in (*folder.glob("tables/*"), *folder.glob("figures/*")):
        name = file.relative_to(folder).as_posix()
        if name in record.get("outputs", ()) and name not in written:
            file.unlink()  # drawn for rows that this run no longer has
    write_record(folder, record | {"outputs": written})
    display.notice(f"report: {folder / 'report.md'}")


def _with_recorded_names(
    record: dict[str, Any], rows: pd.DataFrame, display: Display
) -> pd.DataFrame:
    """Undo an edit that has respelled a row's names, and say which rows no table can show."""
    for column, key in _NAMED_IN_STUDIES.items():
        known = {name for study in record["studies"] for name in study[key]}
        spellings = Counter(map(loosely, known))
        recorded = {loosely(name): name for name in known if spellings[loosely(name)] == 1}
        others = {
            name: recorded.get(loosely(name), tidy(name)) for name in set(rows[column]) - known
        }
        rows = rows.replace({column: others}) if others else rows
        if strange := sorted(set(others.values()) - known):
            display.notice(
                f"the rows of {column} {some(strange)} are left out: record.json has no such name"
            )
    return rows


def _rows_of(view: str, record: dict[str, Any], rows: pd.DataFrame) -> pd.DataFrame:
    """Return the rows of the studies behind `view`, in the order that they name things."""
    parts = []
    for study in (study for study in record["studies"] if study["view"] == view):
        lists = {column: study[key] for column, key in _NAMED_IN_STUDIES.items()}
        own = rows[rows[list(lists)].isin(lists).all(axis=1)]
        counts = own["paths"].map(lambda paths: snapshot_count(study["snapshots"], paths))  # noqa: B023
        own = own[own.groupby("topology")["snapshot"].rank(method="dense") <= counts]
        order = pd.DataFrame({key: own[key].map(names.index) for key, names in lists.items()})
        parts.append(own.loc[order.sort_values(list(lists), kind="stable").index])
    joined = pd.concat(parts)
    return joined[~joined.index.duplicated()]


def _save(folder: Path, item: Table | Plot) -> list[str]:
    if isinstance(item, Table):
        names = [f"tables/{item.name}.md", f"tables/{item.name}.tex"]
        write_text(folder / names[0], item.markdown())
        write_text(folder / names[1], item.latex())
        return names
    for kind, metadata in (("pdf", {"CreationDate": None}), ("png", {})):
        with atomic_write(folder / "figures" / f"{item.name}.{kind}") as stream:
            item.figure.savefig(stream, format=kind, metadata=metadata)
    return [f"figures/{item.name}.pdf", f"figures/{item.name}.png"]


def _provenance(record: dict[str, Any], rows: pd.DataFrame) -> str:
    runs = record.get("runs", [record])
    machines = {
        "{cores} cores of {processor} with {memory_gb} GB".format(**run["hardware"]) for run in runs
    }
    backends = ", ".join(sorted(set(rows["backend"]) - {""})) or "none"
    commands = [
        f"- `python -m experiments.run {shlex.join(run['overrides']).replace('`', '')}`"
        for run in runs
    ]
    text = (
        f"{len(rows):,} rows, measured on {'; '.join(sorted(machines))}. LP back end: {backends}. "
        "Normalised MLU is a method's MLU over the LP's optimum or, where marked †, over a proven "
        "lower bound, so that the true figure is no higher. Synthetic traffic is marked as such."
    )
    if (rows["traffic"] == "measured-mean").any():
        text += " 'Synthetic noise' marks a generated trace whose mean is a measured matrix."
    intact = rows[rows["failed_links"] == 0]
    if below := int((intact["normalized_mlu"] < 1 - _BELOW_REFERENCE).sum()):
        text += (
            f" WARNING: {below:,} rows beat their reference, which is therefore no optimum; "
            "run the command again to replace it."
        )
    return "\n".join(commands) + "\n\n" + markdown_text(text)
