"""The speed experiment: SSDO and SSDO+ beside the fastest HiGHS setting."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from experiments.tables import Table
from experiments.views.plots import Plot, plain_log_ticks, top_legend
from experiments.views.style import PAGE, look
from experiments.views.summaries import cell, digits, duration, median_time, settings, succeeded
from ssdo.cli.terminal import printable

_GAPS = {"ssdo-plus": 1e-3, "ssdo-plus-loose": 1e-2, "ssdo-plus-follow": 1e-3}


class LpTime(NamedTuple):
    seconds: float
    at_least: bool
    winners: str

    def __str__(self) -> str:
        if self.at_least:
            return f"≥ {self.seconds:g} s"
        return f"{duration(self.seconds)} ({self.winners})"


def fastest_lp(rows: pd.DataFrame) -> LpTime | None:
    """Return the median over seeds of the fastest setting's time. A limit is a time exceeded."""
    seeds = []
    for _, own in rows[rows["method"].str.startswith("highs-")].groupby("snapshot"):
        if len(good := succeeded(own)):
            best = good.loc[good["seconds"].idxmin()]
            seeds.append((best["seconds"], str(best["method"]).removeprefix("highs-")))
        else:
            seeds.append((own["time_limit"].where(own["status"] == "timeout").fillna(0).min(), ""))
    if not seeds:
        return None
    least = float(np.median([seconds for seconds, _ in seeds]))
    most = float(np.median([seconds if winner else np.inf for seconds, winner in seeds]))
    return LpTime(least, most > least, ", ".join(sorted({winner for _, winner in seeds} - {""})))


def _of(rows: pd.DataFrame, method: str) -> pd.DataFrame:
    """Return a method's rows. One whose certificate falls short of its gap has not succeeded."""
    own = rows[rows["method"] == method].copy()
    if method in _GAPS:
        short = ~(own["mlu"] <= own["lower_bound"] * (1 + _GAPS[method]) * (1 + 1e-9))
        own.loc[short & (own["status"] == "ok"), "status"] = "unproven"
    return own


def _gain(rows: pd.DataFrame, method: str, lp: LpTime | None) -> str:
    def summary(good: pd.DataFrame) -> str:
        if not (lp and lp.seconds):
            return median_time(good)
        ratio = digits(lp.seconds / good["seconds"].median())
        return f"{median_time(good)}, {'≥ ' * lp.at_least}{ratio}×"

    return cell(_of(rows, method), summary)


def speed(name: str, rows: pd.DataFrame) -> Iterator[Table | Plot]:
    groups = [(title.removesuffix(" (synthetic)"), own) for title, own in settings(rows)]
    kind = "Synthetic traffic" if (rows["traffic"] == "synthetic").any() else "Measured traffic"
    times, memory, follow = [], [], []
    for title, own in groups:
        lp = fastest_lp(own)
        error = cell(_of(own, "ssdo"), lambda good: f"{good['normalized_mlu'].max() - 1:.2%}")
        gains = (_gain(own, method, lp) for method in ("ssdo-plus", "ssdo-plus-loose", "ssdo"))
        times.append([title, str(lp or "–"), *gains, error])
        methods = ("ssdo-plus", "ssdo-plus-loose", "ssdo", "highs-ipm-loose")
        memory.append([title, *(cell(_of(own, method), _peak) for method in methods)])
        cold, hot = succeeded(_of(own, "ssdo-plus")), succeeded(_of(own, "ssdo-plus-follow"))
        if len(cold) and len(hot):
            ratio = cold["seconds"].median() / hot["seconds"].median()
            follow.append([title, median_time(cold), median_time(hot), f"{ratio:.2f}×"])
    yield Table(
        name,
        f"{kind}. Median time over the seeds, and the speed-up over the fastest HiGHS setting; "
        "≥ marks an LP that reached its limit. SSDO's excess is its worst, over a proven bound.",
        ["instance", "fastest HiGHS", "SSDO+ to 0.1%", "SSDO+ to 1%", "SSDO", "SSDO's excess"],
        times,
    )
    header = ["instance", "SSDO+ to 0.1%", "SSDO+ to 1%", "SSDO", "HiGHS, ipm-loose"]
    yield Table(f"{name}_memory", f"{kind}. Peak memory of the whole process.", header, memory)
    if follow:
        caption = f"{kind}. SSDO+ to 0.1%, from cold and from the previous snapshot's solution."
        yield Table(f"{name}_hot", caption, ["instance", "cold", "hot", "gain"], follow)
    yield from _growth(f"{name}_growth", kind, groups)
    yield _plot(name, kind, groups)


def _peak(rows: pd.DataFrame) -> str:
    return f"{rows['peak_mb'].max():,.0f} MB"


def _growth(name: str, kind: str, groups: list[tuple[str, pd.DataFrame]]) -> Iterator[Table]:
    """Compare each complete graph with the next smaller one of its traffic and kind of paths."""
    families: dict[tuple[str, int], list[tuple[int, str, pd.DataFrame]]] = {}
    for title, own in groups:
        first, good = own.iloc[0], succeeded(_of(own, "ssdo-plus"))
        if len(good) and first["links"] == first["nodes"] * (first["nodes"] - 1):
            paths = first["paths_per_pair"] % (first["nodes"] - 1)
            families.setdefault((first["pattern"], paths), []).append((first["paths"], title, good))
    body = []
    for family in families.values():
        family.sort(key=lambda member: member[0])
        for (few, _, small), (many, title, large) in pairwise(family):
            ratios = (
                many / few,
                large["seconds"].median() / small["seconds"].median(),
                large["peak_mb"].max() / small["peak_mb"].max(),
            )
            body.append(
                [title, f"K{small['nodes'].iloc[0]}", *(f"{ratio:.1f}×" for ratio in ratios)]
            )
    if body:
        header = ["instance", "against", "paths", "time", "peak memory"]
        yield Table(name, f"{kind}. How SSDO+ to 0.1% grows with size.", header, body)


def _plot(name: str, kind: str, groups: list[tuple[str, pd.DataFrame]]) -> Plot:
    figure, keys = Figure(figsize=(PAGE, 0.9 + 0.19 * len(groups))), {}
    axes = figure.add_subplot(xscale="log", xlabel=f"time (s); {kind.lower()}")
    marks: dict[str, Any] = {"mec": "black", "mew": 0.5}
    for place, (_, own) in enumerate(groups):
        if (lp := fastest_lp(own)) and lp.seconds:
            label = "HiGHS, unfinished at its limit" if lp.at_least else "HiGHS, fastest setting"
            marker, colour = ">" if lp.at_least else "s", look("lp-all").colour
            (keys[label],) = axes.plot(lp.seconds, place, marker, color=colour, ms=5, **marks)
        for method, label, marker, colour, size in (
            ("ssdo", "SSDO, no proof", "o", look("ssdo").colour, 4.5),
            ("ssdo-plus-loose", "SSDO+ to 1%", "*", "white", 7),
            ("ssdo-plus", "SSDO+ to 0.1%", "*", look("ssdo-plus").colour, 8),
        ):
            if len(seconds := succeeded(_of(own, method))["seconds"]):
                axes.hlines(place, seconds.min(), seconds.max(), color="black", linewidth=0.6)
                (keys[label],) = axes.plot(
                    seconds.median(), place, marker, color=colour, ms=size, **marks
                )
    axes.set_yticks(range(len(groups)), [printable(title) for title, _ in groups])
    axes.set_ylim(len(groups) - 0.4, -0.6)
    axes.grid()
    plain_log_ticks(axes.xaxis)
    top_legend(figure, keys, 5)
    return Plot(name, f"{kind}. Median times; lines span the seeds.", figure)
