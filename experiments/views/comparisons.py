"""The experiments that set methods side by side."""

from collections.abc import Iterator

import pandas as pd
from matplotlib.figure import Figure

from experiments.views import summaries
from experiments.views.plots import Plot, bars, centre, plain_log_ticks, top_legend
from experiments.views.solvers import are_mixed, solvers_in
from experiments.views.style import COLUMN, PAGE, is_side_show, look, topology_title
from experiments.views.summaries import bound_note, method_table, setting_title, settings, succeeded
from experiments.views.tables import Table
from ssdo.text.escaping import printable


def compare(name: str, rows: pd.DataFrame) -> Iterator[Table | Plot]:
    yield _topologies(f"{name}_topologies", rows)
    yield summaries.mlu_table(f"{name}_mlu", rows)
    yield summaries.time_table(f"{name}_time", rows)
    yield from summaries.solver_tables(f"{name}_solver_time", rows)
    yield method_table(
        f"{name}_stretch",
        "Mean path stretch: hops travelled, over the hops of the shortest candidate paths.",
        settings(rows),
        lambda own: f"{own['stretch'].mean():.3f}",
    )
    yield from _unroutable(name, rows)
    meta = rows[rows["topology"].str.startswith("meta_")]
    shown = _uncrowded(meta if meta["topology"].nunique() == 6 else rows)
    caption = "Normalised MLU." + bound_note(shown)
    yield bars(f"{name}_mlu", caption, settings(shown, "\n", marks=True), "normalized_mlu")
    yield bars(f"{name}_time", "Time for one matrix.", settings(shown, "\n"), "seconds")


def failures(name: str, rows: pd.DataFrame) -> Iterator[Table | Plot]:
    yield from _by_scenario(
        name, rows, "MLU after link failures, over the intact network's optimum."
    )
    yield from _unroutable(name, rows)


def fluctuation(name: str, rows: pd.DataFrame) -> Iterator[Table | Plot]:
    yield from _by_scenario(name, rows, "MLU with noise added, over the noisy matrix's optimum.")


def ablation(name: str, rows: pd.DataFrame) -> Iterator[Table | Plot]:
    yield summaries.time_table(f"{name}_time", rows)
    yield summaries.mlu_table(f"{name}_mlu", rows)


def learning(name: str, rows: pd.DataFrame) -> Iterator[Table | Plot]:
    yield summaries.mlu_table(f"{name}_mlu", rows)
    caption = "Normalised MLU before and after training." + bound_note(rows)
    yield bars(f"{name}_mlu", caption, settings(rows, "\n", marks=True), "normalized_mlu")


def wan(name: str, rows: pd.DataFrame) -> Iterator[Table | Plot]:
    yield summaries.mlu_table(f"{name}_mlu", rows)
    yield summaries.time_table(f"{name}_time", rows)
    groups, keys = settings(rows, marks=True), {}
    across = min(len(groups), 2)
    down = -(-len(groups) // across)
    figure = Figure(figsize=(PAGE if across > 1 else COLUMN, 0.4 + 2 * down))
    for place, (title, own) in enumerate(groups, 1):
        axes = figure.add_subplot(down, across, place, xscale="log", xlabel="time (s)")
        notes = []
        for method, each in own.groupby("method", sort=False):
            style, good = look(str(method)), succeeded(each).dropna(subset="normalized_mlu")
            if failure := summaries.failure_of(each):
                notes.append(
                    printable(
                        f"× {style.title}: {failure} on {len(each) - len(good)} of {len(each)}"
                    )
                )
            if len(good):
                time, mlu = good["seconds"], good["normalized_mlu"]
                x, y = centre(time, "seconds"), centre(mlu, "normalized_mlu")
                axes.hlines(y, time.min(), time.max(), color="black", linewidth=0.6)
                axes.vlines(x, mlu.min(), mlu.max(), color="black", linewidth=0.6)
                size = 9 if style.marker == "*" else 6
                (keys[style.title],) = axes.plot(
                    x, y, style.marker, color=style.colour, mec="black", mew=0.5, ms=size
                )
        by_gurobi = [
            look(str(method)).title
            for method, each in own.groupby("method", sort=False)
            if "Gurobi" in solvers_in(each)
        ]
        if by_gurobi and are_mixed(rows):
            notes.append(printable(f"by Gurobi: {', '.join(by_gurobi)}"))
        axes.set(title="\n".join([printable(title), *notes]), ylabel="normalised MLU")
        axes.ticklabel_format(axis="y", useOffset=False)
        axes.margins(0.08)
        axes.grid()
        plain_log_ticks(axes.xaxis)
    top_legend(figure, keys, 5 if across > 1 else 3)
    caption = "Mean normalised MLU against median time; lines span the snapshots."
    yield Plot(name, caption + bound_note(rows), figure)


def _uncrowded(rows: pd.DataFrame) -> pd.DataFrame:
    main = rows[~rows["method"].map(is_side_show)]
    return main if rows["method"].nunique() > 8 and len(main) else rows


def _topologies(name: str, rows: pd.DataFrame) -> Table:
    body = []
    for _, own in rows.groupby("topology", sort=False):
        first = own.iloc[0]
        sizes = [f"{first[key]:,}" for key in ("nodes", "links", "paths_per_pair", "paths")]
        if first["paths"] and not first["paths_per_pair"]:
            sizes[2:] = "all", "all"
        pattern = (
            "" if first["pattern"] in ("file", "published", "varied") else f", {first['pattern']}"
        )
        title = topology_title(first["topology"])
        body.append([title, *sizes, first["traffic"] + pattern, f"{own['snapshot'].nunique():,}"])
    header = ["topology", "nodes", "links", "paths a pair", "paths", "traffic", "snapshots"]
    return Table(name, "Topologies.", header, body)


def _by_scenario(name: str, rows: pd.DataFrame, caption: str) -> Iterator[Table | Plot]:
    for number, (_, own) in enumerate(rows.groupby("topology", sort=False), 1):
        own_name = name if number == 1 else f"{name}_{number}"
        text = f"{setting_title(own)}. {caption}{bound_note(own)}"
        groups = [(str(scenario), each) for scenario, each in own.groupby("scenario", sort=False)]
        yield summaries.quality_table(own_name, text, groups)
        ticks = [(_tick(scenario, each), _uncrowded(each)) for scenario, each in groups]
        plot = bars(own_name, text, ticks, "normalized_mlu")
        plot.figure.axes[0].set_xlabel(printable(setting_title(own, marks=True)))
        yield plot


def _tick(scenario: str, rows: pd.DataFrame) -> str:
    count = f"\n({rows['failed_links'].max():,} links)" if "%" in scenario else ""
    return scenario.replace(", ", "\n").replace("variance x", "variance ×") + count


def _unroutable(name: str, rows: pd.DataFrame) -> Iterator[Table]:
    if rows["unroutable_share"].any() or rows["failed_links"].any():
        body = [
            [title, f"{own['failed_links'].max():,}", f"{own['unroutable_share'].max():.4%}"]
            for title, own in settings(rows)
        ]
        caption = "Demand left with no path, at most over the snapshots. No method routes it."
        yield Table(
            f"{name}_unroutable", caption, ["setting", "failed links", "share of demand"], body
        )
