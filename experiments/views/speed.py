"""A set of instances, with SSDO+ beside the strongest LP on each, at the same accuracy."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from experiments.views.axes import Plot, plain_log_ticks, top_legend
from experiments.views.cells import TIME, Measure, cell, decimals, succeeded
from experiments.views.estimates import POINT, digits, duration
from experiments.views.floors import is_maximised
from experiments.views.solvers import is_lp
from experiments.views.style import PAGE, look
from experiments.views.summaries import Groups, method_table, mlu_table, settings
from experiments.views.tables import Table
from ssdo.formats.text.escaping import printable

_OURS = r"ssdo-plus(@|$)"
_USUAL_GAP = 1e-3  # to which rows with no `gap` of their own were solved
_OPPONENTS = {"seconds": "best LP, whole call", "solver_seconds": "best LP, solver alone"}
_PEAK = Measure(lambda rows: rows["peak_mb"].max(), lambda found: f"{decimals(0)(found)} MB")


class Lead(NamedTuple):
    """Medians over the snapshots. With `at_least`, an LP that reached its limit counts as that."""

    seconds: float = np.nan
    ratio: float = np.nan  # over SSDO+'s time; NaN unless that proved its gap on each snapshot
    at_least: bool = False
    winners: str = ""

    @property
    def time(self) -> str:
        seconds, winners = duration(self.seconds), self.winners and f" ({self.winners})"
        return f"≥ {seconds}" if self.at_least else seconds + winners

    @property
    def speed_up(self) -> str:
        return "–" if np.isnan(self.ratio) else f"{'≥ ' * self.at_least}{digits(self.ratio)}×"


_Leads = list[dict[str, Lead]]  # for each instance, by the column of the LP's time


def _ours(rows: pd.DataFrame) -> pd.DataFrame:
    """Return the first SSDO+'s rows. One whose certificate falls short of its gap has failed."""
    names = rows["method"][rows["method"].str.match(_OURS)]
    own = rows[rows["method"].isin(names[:1])]
    most = own["lower_bound"] * (1 + own["gap"].fillna(_USUAL_GAP)) * (1 + 1e-9)
    is_short = ~(own["upper_bound"].fillna(own["score"]) <= most) & (own["status"] == "ok")
    return own.assign(status=own["status"].mask(is_short, "unproven"))


def _gap(rows: pd.DataFrame) -> float:
    return float(np.nan_to_num(_ours(rows)["gap"].max(), nan=_USUAL_GAP))


def _lps(rows: pd.DataFrame) -> pd.DataFrame:
    """Return the LPs' rows. One has succeeded only within SSDO+'s gap of the best score found."""
    cost = 1 / rows["score"] if is_maximised(rows) else rows["score"]
    best = cost.where(rows["status"] == "ok")
    best = best.groupby([rows[key] for key in POINT], dropna=False).transform("min")
    status = rows["status"].mask(cost > best * (1 + _gap(rows)), "inaccurate")
    return rows.assign(status=status)[is_lp(rows["method"])]


def lead(rows: pd.DataFrame, column: str = "seconds") -> Lead:
    """Compare SSDO+ with the LP whose `column` is least on each snapshot of one instance."""
    ours, found = succeeded(_ours(rows)).set_index(POINT)["seconds"], []
    for point, own in _lps(rows).groupby(POINT, dropna=False):
        # An LP that was stopped would have taken its limit at the least.
        times = own[column].where(own["status"] == "ok", own["time_limit"])
        if len(times := times[own["status"].isin(["ok", "timeout"])].dropna()):
            best = own.loc[times.idxmin()]
            by = " by Gurobi" * ("gurobi" in best["backend"])
            winner = best["method"].partition("@")[0] + by if best["status"] == "ok" else ""
            found.append((times.min(), times.min() / ours.get(point, np.nan), winner))
    if not found:
        return Lead()
    seconds, ratios, winners = zip(*found, strict=True)
    named = ", ".join(sorted(set(winners) - {""}))
    return Lead(float(np.median(seconds)), float(np.median(ratios)), "" in winners, named)


def speed(name: str, rows: pd.DataFrame) -> Iterator[Table | Plot]:
    groups, plus = settings(rows), f"SSDO+ to {100 * _gap(rows):g}%"
    leads = [{column: lead(own, column) for column in _OPPONENTS} for _, own in groups]
    body = []
    for (title, own), its in zip(groups, leads, strict=True):
        figures = (text for each in its.values() for text in (each.time, each.speed_up))
        body.append([title, cell(_ours(own), TIME), cell(_ours(own), _PEAK), *figures])
    lps = [(title, own) for title, every in groups if len(own := _lps(every))]
    yield from _summary(f"{name}_summary", plus, groups, leads)
    whole, alone = _OPPONENTS.values()
    header = ["instance", plus, "its peak memory", whole, "speed-up", alone, "floor"]
    caption = "Medians over the snapshots."
    caption += (
        " A speed-up below 1× is a win for the LP, and ≥ marks an LP that reached its limit. The "
        "ratio to the solver's time alone is a floor under the speed-up."
    ) * bool(lps)
    width = len(header) if lps else 3
    yield Table(name, caption, header[:width], [row[:width] for row in body])
    if lps:
        caption = "Median time of each LP's whole call. An inaccurate one missed SSDO+'s gap."
        yield method_table(f"{name}_lps", caption, lps, TIME).transposed("instance")
        yield _plot(name, plus, groups, leads)
    if len(others := rows[~(is_lp(rows["method"]) | rows["method"].isin(_ours(rows)["method"]))]):
        caption = "Median times of the other methods."
        yield method_table(f"{name}_others", caption, settings(others), TIME).transposed("instance")
        yield mlu_table(f"{name}_others_mlu", others).transposed("instance")


def waits(name: str, rows: pd.DataFrame) -> Iterator[Table]:
    """SSDO+ alone on its slowest questions. One that was stopped counts as its limit."""
    rows = rows.assign(seconds=rows["seconds"].where(rows["status"] == "ok", rows["time_limit"]))
    body, medians, worst = [], [], (0.0, "")
    for _, asked in rows.dropna(subset="seconds").groupby(["objective", "method"], sort=False):
        for title, own in settings(asked):
            seconds, method = own["seconds"], own["method"].iloc[0]
            ended = own.get("ended", pd.Series("", own.index)).fillna("")
            is_checked = _ours(own.assign(method="ssdo-plus"))["status"] == "ok"
            proven = f"{(ended == 'proven').where(ended != '', is_checked).sum()} of {len(own)}"
            question = own["objective"].iloc[0], method
            body.append(
                [title, *question, *map(duration, (seconds.median(), seconds.max())), proven]
            )
            medians.append(seconds.median())
            worst = max(worst, (seconds.max(), title))
    if body:
        mean = duration(float(np.exp(np.log(medians).mean())))
        caption = f"The time of SSDO+'s whole call, on {len(body)} questions."
        figures = [[mean, f"{duration(worst[0])}, {worst[1]}"]]
        yield Table(f"{name}_summary", caption, ["geometric mean", "worst"], figures)
        header = ["instance", "objective", "method", "median", "worst", "proven"]
        yield Table(
            name,
            "Times over the snapshots, and how many are proven. Under a preference or a "
            "switch, that is by SSDO+'s own status.",
            header,
            body,
        )


def _summary(name: str, plus: str, groups: Groups, every: _Leads) -> Iterator[Table]:
    """An instance with an LP and no speed-up leaves the mean blank, so that none drops out."""
    cannot_run = ["unavailable", "out-of-memory"]
    raced = {
        title: its
        for (title, own), its in zip(groups, every, strict=True)
        if not _lps(own)["status"].isin(cannot_run).all()
    }
    body = []
    for column, opponent in _OPPONENTS.items() if raced else ():
        leads = {title: its[column] for title, its in raced.items()}
        if missing := [title for title, each in leads.items() if not each.ratio > 0]:
            body.append([opponent, "–", f"no figure for {'; '.join(missing)}", "–"])
            continue
        ranked = sorted(leads, key=lambda title: leads[title].ratio)
        mean = float(np.exp(np.mean(np.log([each.ratio for each in leads.values()]))))
        sign = "≥ " * any(each.at_least for each in leads.values())
        ends = (f"{leads[title].speed_up}, {title}" for title in (ranked[0], ranked[-1]))
        body.append([opponent, f"{sign}{digits(mean)}×", *ends])
    if body:
        count = f"{len(raced)} of the {len(groups)} instances"
        caption = f"The speed-up of {plus}, by its whole call, on the {count} that an LP can take."
        yield Table(name, caption, ["against", "geometric mean", "worst", "best"], body)


def _plot(name: str, plus: str, groups: Groups, leads: _Leads) -> Plot:
    figure, keys = Figure(figsize=(PAGE, 1.0 + 0.17 * len(groups))), {}
    axes = figure.add_subplot(xscale="log", xlabel="time (s)")
    marks: dict[str, Any] = {"mec": "black", "mew": 0.5}
    colours = look("pop").colour, "white"
    for place, (_, own) in enumerate(groups):
        for (column, label), colour in zip(_OPPONENTS.items(), colours, strict=True):
            if (lp := leads[place][column]).seconds > 0:
                label, marker = (f"{label}, at least", ">") if lp.at_least else (label, "s")
                (keys[label],) = axes.plot(lp.seconds, place, marker, color=colour, ms=5, **marks)
        if len(seconds := succeeded(_ours(own))["seconds"]):
            axes.hlines(place, seconds.min(), seconds.max(), color="black", linewidth=0.6)
            (keys[plus],) = axes.plot(
                seconds.median(), place, "*", color=look("ssdo-plus").colour, ms=8, **marks
            )
    axes.set_yticks(range(len(groups)), [printable(title) for title, _ in groups])
    axes.set_ylim(len(groups) - 0.4, -0.6)
    axes.grid()
    plain_log_ticks(axes.xaxis)
    top_legend(figure, keys)
    return Plot(name, "Median times; lines span the snapshots. The table names each LP.", figure)
