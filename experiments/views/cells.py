"""Sum one method's rows up into a cell of a table. A failure always shows."""

import math
from collections.abc import Callable
from typing import NamedTuple

import pandas as pd

from experiments.views.estimates import Estimate, digits, duration, estimate, places_for, written
from experiments.views.floors import FEW_STEPS, steps_of
from experiments.views.solvers import solver_mark
from experiments.views.tables import Cell

NOTES = {
    "†": "† Over a proven bound, with no LP optimum.",
    "‡": "‡ No better than ECMP or the shortest path, so no evidence about the method.",
    "§": f"§ Trained for under {FEW_STEPS:,} steps.",
    "¶": "¶ The clock ended its training, so the figure may not repeat.",
}
_REFERENCES = {
    False: "Under failures, the optimum is that of the failed network.",
    True: "Under failures, the optimum is that of the intact network.",
}
_FEWEST_FOR_SPREAD = 10  # snapshots


class Measure(NamedTuple):
    of: Callable[[pd.DataFrame], float]  # the rows of one seed
    show: Callable[[Estimate], str]
    is_quality: bool = False  # whether it is a normalised score
    maximises: bool = False  # whether the highest is best


def decimals(places: int) -> Callable[[Estimate], str]:
    return lambda found: written(found, places)


def significant(count: int) -> Callable[[Estimate], str]:
    return lambda found: written(found, places_for(found.value, count))


def as_time(found: Estimate) -> str:
    return duration(found.value, found.margin)


def _median(column: str) -> Callable[[pd.DataFrame], float]:
    return lambda rows: rows[column].median() if rows[column].notna().any() else math.nan


MLU = Measure(
    lambda rows: rows["normalized_mlu"].mean(),
    lambda found: (decimals(4) if found.value < 10 else significant(4))(found),
    is_quality=True,
)
TIME = Measure(_median("seconds"), as_time)
SOLVER_TIME = Measure(_median("solver_seconds"), as_time)
SUBPROBLEMS = Measure(_median("subproblems"), decimals(0))


def succeeded(rows: pd.DataFrame) -> pd.DataFrame:
    """Return the rows that count in a mean: those with a result that their neighbours have too."""
    good = rows[rows["status"] == "ok"]
    return good[~good["is_unshared"]] if "is_unshared" in good else good


def is_over_intact(rows: pd.DataFrame) -> pd.Series:
    """Mark the rows under failures whose reference is the intact network's, as before version 4."""
    return (rows["failed_links"] > 0) & rows["intact_reference"].isna() & rows["reference"].notna()


def reference_notes(rows: pd.DataFrame) -> list[str]:
    """Say which network the optimum is of, if links have failed."""
    if not len(failed := succeeded(rows[rows["failed_links"] > 0])):
        return []
    return [_REFERENCES[is_intact] for is_intact in sorted(set(is_over_intact(failed)))]


def failure_of(rows: pd.DataFrame) -> str:
    return "/".join(dict.fromkeys(rows["status"][rows["status"] != "ok"]))


def training_marks(rows: pd.DataFrame) -> str:
    few, cut_short = (steps_of(rows) < FEW_STEPS).any(), (rows["training_stop"] == "clock").any()
    return "§" * bool(few) + "¶" * bool(cut_short)


def marked(text: str, marks: str) -> Cell:
    """Return `text` with `marks`, which the table's caption then explains."""
    result = Cell(text + marks)
    result.notes = tuple(NOTES[mark] for mark in marks)
    return result


def cell(
    rows: pd.DataFrame,
    measure: Measure,
    seeds: int = 1,
    spread: bool = False,
    names_solver: bool = False,
) -> Cell:
    """Return `measure` of one method in one setting.

    `seeds` is the most that any cell of the table has. With several, ± is the interval over them.
    With one and `spread`, it is the standard deviation of the normalised MLU.
    """
    if not len(good := succeeded(rows)):
        return _no_result(failure_of(rows))
    found = estimate(good, measure.of)
    text, notes, marks = measure.show(found), [], training_marks(good)
    if measure.is_quality:
        is_bound, is_weak = (good["reference_kind"] == "bound").any(), good["is_weak"].any()
        marks = "†" * bool(is_bound) + "‡" * bool(is_weak) + marks
        notes += reference_notes(good)
    if (seeds := max(seeds, found.seeds)) > 1:
        notes.append(f"Figures are means over {seeds} seeds, and ± gives the 95% interval.")
        if found.seeds < seeds and math.isfinite(found.value):
            text += f" ({found.seeds} seed{'s' * (found.seeds > 1)})"
    elif spread and (deviation := _deviation(good["normalized_mlu"].dropna())):
        notes.append(f"± is the standard deviation, from {_FEWEST_FOR_SPREAD} snapshots up.")
        text += f" ± {deviation}"
    text += marks + solver_mark(good) * names_solver
    failure, solved = failure_of(rows), (rows["status"] == "ok").sum()
    result = Cell(text + f" ({solved} of {len(rows)}; {failure})" * bool(failure))
    result.notes = (*notes, *(NOTES[mark] for mark in marks))
    if failure:
        result.brief = f"{text} ({solved}/{len(rows)})"
        result.brief_note = "A fraction counts the snapshots that have a result."
    # A mean that lacks the snapshots on which the method failed may lack just the hard ones.
    if failure in ("", "skipped") and math.isfinite(found.value):
        result.score = -found.value if measure.maximises else found.value
        result.figure = measure.show(Estimate(found.value))
    return result


def _no_result(failure: str) -> Cell:
    result = Cell(failure or "–")
    if "out-of-memory" in failure:
        result.brief = failure.replace("out-of-memory", "OOM").removesuffix("/skipped")
        result.brief_note = "OOM is out of memory."
    return result


def _deviation(values: pd.Series) -> str:
    if len(values) < _FEWEST_FOR_SPREAD or (spread := values.std()) < 5e-5:
        return ""
    return f"{spread:.4f}" if spread < 0.001 else digits(spread, 2)
