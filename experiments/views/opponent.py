"""SSDO+'s lead over the strongest LP on an instance, or over the release, at the same accuracy."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from experiments.views.cells import succeeded
from experiments.views.estimates import POINT, digits, duration
from experiments.views.floors import is_maximised

RELEASE = "ssdo-plus-release"
# What rows with no `gap` of their own were solved to.
_GAPS = {"ssdo-plus": 1e-3, "ssdo-plus-loose": 1e-2, "ssdo-plus-follow": 1e-3, RELEASE: 1e-3}


class Lead(NamedTuple):
    """Medians over the snapshots. With `at_least`, one that reached its limit counts as that."""

    seconds: float
    ratio: (
        float  # the opponent's time over SSDO+'s; NaN unless SSDO+ proved its gap on each snapshot
    )
    at_least: bool
    winners: str

    @property
    def time(self) -> str:
        seconds, winners = duration(self.seconds), self.winners and f" ({self.winners})"
        return f"≥ {seconds}" if self.at_least else seconds + winners

    @property
    def speed_up(self) -> str:
        return "–" if np.isnan(self.ratio) else f"{'≥ ' * self.at_least}{digits(self.ratio)}×"


def is_lp(methods: pd.Series) -> pd.Series:
    """Mark the methods that solve the true LP, exactly or to a tolerance."""
    return methods.str.match(
        r"(lp-all|lp-lazy[a-z-]*|pdlp|highs-[a-z-]+|lp-(edge|trees)[a-z-]*)( |$)"
    )


def gap_of(rows: pd.DataFrame, method: str = "ssdo-plus") -> float:
    gaps = rows["gap"][rows["method"] == method].dropna()
    return float(gaps.max()) if len(gaps) else _GAPS[method]


def proven(rows: pd.DataFrame, method: str) -> pd.DataFrame:
    """Return a method's rows. One whose certificate falls short of its gap has not succeeded."""
    own = rows[rows["method"] == method].copy()
    if method in _GAPS:
        short = ~(
            own["upper_bound"].fillna(own["score"])
            <= own["lower_bound"] * (1 + gap_of(rows, method)) * (1 + 1e-9)
        )
        own.loc[short & (own["status"] == "ok"), "status"] = "unproven"
    return own


def accurate_lps(rows: pd.DataFrame) -> pd.DataFrame:
    """Return the LPs' rows. One has succeeded only within SSDO+'s gap of the best score found."""
    cost = 1 / rows["score"] if is_maximised(rows) else rows["score"]
    best = cost.where(rows["status"] == "ok")
    best = best.groupby([rows[key] for key in POINT], dropna=False).transform("min")
    marked = rows.copy()
    marked.loc[cost > best * (1 + gap_of(rows)), "status"] = "inaccurate"
    return marked[is_lp(marked["method"])]


def lead(
    rows: pd.DataFrame, column: str = "seconds", without: str | tuple[str, ...] = ()
) -> Lead | None:
    """Compare SSDO+ with the LP whose `column` is least on each snapshot of one instance.

    LPs whose names begin as in `without` take no part.
    """
    ours = succeeded(proven(rows, "ssdo-plus")).set_index(POINT)["seconds"]
    lps, found = accurate_lps(rows), []
    for point, own in lps[~lps["method"].str.startswith(without)].groupby(POINT, dropna=False):
        # An LP that was stopped would have taken its limit at the least.
        times = own[column].where(own["status"] == "ok", own["time_limit"])
        if len(times := times[own["status"].isin(["ok", "timeout"])].dropna()):
            best = own.loc[times.idxmin()]
            by = " by Gurobi" * ("gurobi" in best.get("backend", ""))
            winner = best["method"] + by if best["status"] == "ok" else ""
            found.append((times.min(), times.min() / ours.get(point, np.nan), winner))
    if not found:
        return None
    seconds, ratios, winners = zip(*found, strict=True)
    named = ", ".join(sorted(set(winners) - {""}))
    return Lead(float(np.median(seconds)), float(np.median(ratios)), "" in winners, named)


def lead_over_release(rows: pd.DataFrame) -> Lead | None:
    """Compare SSDO+ with the release, whose `solver_seconds` are those of its whole call."""
    ours = succeeded(proven(rows, "ssdo-plus")).set_index(POINT)["seconds"]
    own = proven(rows, RELEASE).set_index(POINT)
    own = own[own["status"].isin(["ok", "unproven", "timeout"])]
    if not len(times := own["solver_seconds"].fillna(own["time_limit"]).dropna()):
        return None
    ratio = float(np.median(times / ours.reindex(times.index)))
    return Lead(float(times.median()), ratio, bool((own["status"] != "ok").any()), "")
