"""The paper's experiments that set methods side by side."""

import math
from collections.abc import Iterator

import pandas as pd

from experiments.views import plots, summaries
from experiments.views.axes import Plot
from experiments.views.cells import MLU, SUBPROBLEMS, is_over_intact
from experiments.views.lineup import lineups
from experiments.views.plots import bars
from experiments.views.style import COLUMN, topology_title
from experiments.views.summaries import figure_note, method_table, setting_title, settings
from experiments.views.tables import Table
from ssdo.formats.text.escaping import printable


def compare(name: str, rows: pd.DataFrame) -> Iterator[Table | Plot]:
    yield summaries.mlu_table(f"{name}_mlu", rows)
    yield summaries.time_table(f"{name}_time", rows)
    yield _topologies(f"{name}_topologies", rows)
    yield from mlu_bars(f"{name}_mlu", "Normalised MLU.", rows)
    yield from time_bars(f"{name}_time", "Time for one matrix.", rows)
    main = next(lineups(name, rows, with_lp=False)).rows
    groups, note = settings(main, "\n", marks=True), figure_note(main)
    yield plots.dots(f"{name}_column", "Normalised MLU." + note, groups, COLUMN, "normalised MLU")
    if main.duplicated(["topology", "scenario", "method"]).any():
        caption = "The distribution of normalised MLU over the snapshots." + note
        yield plots.distributions(f"{name}_cdf", caption, groups)


def mlu_bars(name: str, caption: str, rows: pd.DataFrame) -> Iterator[Plot]:
    for own_name, own, _ in lineups(name, rows, with_lp=False):
        groups = settings(own, "\n", marks=True)
        yield bars(own_name, caption + figure_note(own), groups, "normalized_mlu")


def time_bars(name: str, caption: str, rows: pd.DataFrame) -> Iterator[Plot]:
    for own_name, own, note in lineups(name, rows, timed=True):
        yield bars(own_name, caption + note, settings(own, "\n"), "seconds")


def failures(name: str, rows: pd.DataFrame) -> Iterator[Table | Plot]:
    """The figure is the paper's, over the intact network's optimum. A table has each reference."""
    reference = rows["intact_reference"].fillna(rows["reference"])
    intact = rows.assign(normalized_mlu=rows["mlu"] / reference, intact_reference=math.nan)
    if not is_over_intact(rows).any():
        yield from _scenario_tables(name, "Normalised MLU after link failures.", rows)
    caption = "MLU after link failures, as the paper shows it."
    yield from _scenario_tables(f"{name}_intact", caption, intact)
    yield from _scenario_plots(name, caption, intact, "MLU over the intact optimum")


def fluctuation(name: str, rows: pd.DataFrame) -> Iterator[Table | Plot]:
    caption = "MLU with noise added, over the noisy matrix's optimum."
    yield from _scenario_tables(name, caption, rows)
    yield from _scenario_plots(name, caption, rows, "normalised MLU")


def ablation(name: str, rows: pd.DataFrame) -> Iterator[Table | Plot]:
    yield summaries.mlu_table(f"{name}_mlu", rows)
    yield summaries.time_table(f"{name}_time", rows)
    if rows["subproblems"].notna().any():
        caption = (
            "Median count of subproblems. On a small network, times are mostly the call's own."
        )
        yield method_table(f"{name}_subproblems", caption, settings(rows), SUBPROBLEMS)


def wan(name: str, rows: pd.DataFrame) -> Iterator[Table | Plot]:
    yield summaries.mlu_table(f"{name}_mlu", rows)
    yield summaries.time_table(f"{name}_time", rows)
    for lineup in lineups(name, rows, timed=True):
        yield plots.against(*lineup, "normalized_mlu", "normalised MLU")


def _topologies(name: str, rows: pd.DataFrame) -> Table:
    body = []
    for _, own in rows.groupby("topology", sort=False):
        first = own.iloc[0]
        sizes = [f"{first[key]:,}" for key in ("nodes", "links", "paths_per_pair", "paths")]
        if first["paths"] and not first["paths_per_pair"]:
            sizes[2:] = "all", "all"
        pattern = (
            ""
            if first["pattern"] in ("file", "published", "varied", "coflow")
            else f", {first['pattern']}"
        )
        title = topology_title(first["topology"])
        body.append([title, *sizes, first["traffic"] + pattern, f"{own['snapshot'].nunique():,}"])
    header = ["topology", "nodes", "links", "paths a pair", "paths", "traffic", "snapshots"]
    return Table(name, "Topologies.", header, body)


def _by_topology(name: str, rows: pd.DataFrame) -> Iterator[tuple[str, pd.DataFrame]]:
    for number, (_, own) in enumerate(rows.groupby("topology", sort=False), 1):
        yield name if number == 1 else f"{name}_{number}", own


def _scenario_tables(name: str, caption: str, rows: pd.DataFrame) -> Iterator[Table]:
    for own_name, own in _by_topology(name, rows):
        text = f"{setting_title(own)}. {caption}"
        yield method_table(own_name, text, _scenarios(own), MLU, spread=True)


def _scenario_plots(name: str, caption: str, rows: pd.DataFrame, label: str) -> Iterator[Plot]:
    for own_name, own in _by_topology(name, rows):
        text = f"{setting_title(own)}. {caption}{figure_note(own)}"
        for figure_name, shown, _ in lineups(own_name, own):
            ticks = [(_tick(scenario, each), each) for scenario, each in _scenarios(shown)]
            plot = bars(figure_name, text, ticks, "normalized_mlu")
            plot.figure.axes[0].set(xlabel=printable(setting_title(own, marks=True)), ylabel=label)
            yield plot


def _scenarios(rows: pd.DataFrame) -> summaries.Groups:
    return [(str(scenario), own) for scenario, own in rows.groupby("scenario", sort=False)]


def _tick(scenario: str, rows: pd.DataFrame) -> str:
    count = f"\n({rows['failed_links'].max():,} links)" if "%" in scenario else ""
    return scenario.replace(", ", "\n").replace("variance x", "variance ×") + count


def unroutable(name: str, rows: pd.DataFrame) -> Iterator[Table]:
    if rows["unroutable_share"].any():
        body = [
            [title, f"{own['failed_links'].max():,}", f"{own['unroutable_share'].max():.4%}"]
            for title, own in settings(rows)
        ]
        caption = "Demand left with no path, at most over the snapshots. No method routes it."
        yield Table(
            f"{name}_unroutable", caption, ["setting", "failed links", "share of demand"], body
        )
