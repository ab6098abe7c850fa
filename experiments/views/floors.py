"""Say whether a baseline is good enough to be compared with, by its training and by the floors."""

import pandas as pd

from experiments.views.estimates import POINT
from experiments.views.style import look, objective_of

LEARNED = ("dote-m", "teal", "teal-direct")
FEW_STEPS = 1000  # below which a table marks a learned method
_FEWEST_STEPS = 100  # below which no verdict rests on it
FLOORS = ("ecmp", "shortest-path")


def is_maximised(rows: pd.DataFrame) -> bool:
    """Say whether a higher score is better in `rows`, which are of one objective."""
    return any(objective_of(name).maximises for name in rows["objective"].unique())


def paired(rows: pd.DataFrame, columns: dict[str, str]) -> pd.DataFrame:
    """Return one of `columns` for each method, on the matrices that all of them solved."""
    good = rows[rows["status"] == "ok"].set_index(POINT)
    sides = {method: good[column][good["method"] == method] for method, column in columns.items()}
    return pd.DataFrame(sides).dropna()


def steps_of(rows: pd.DataFrame) -> pd.Series:
    """Return each row's training steps. A method that only chose its settings has none."""
    steps = rows["training_steps"].astype(float)
    return steps.mask((steps == 0) & (rows["chosen"] != ""))


def with_floors(rows: pd.DataFrame) -> pd.DataFrame:
    """Add the column `is_weak`: whether the row's method is learned, and loses to a floor there.

    It is worked out once, so that it stands in a table that leaves the floors out.
    """
    is_weak = pd.Series(False, rows.index)
    for _, own in rows.groupby(["topology", "scenario"]):
        for method in set(own["method"][steps_of(own).notna() | own["method"].isin(LEARNED)]):
            is_weak[own.index[own["method"] == method]] = bool(lost_to(method, own))
    return rows.assign(is_weak=is_weak)


def lost_to(method: str, rows: pd.DataFrame) -> str:
    """Name the trivial floor that `method` fails to beat in one setting's `rows`, if any."""
    sign = -1 if is_maximised(rows) else 1
    for floor in FLOORS:
        means = paired(rows, dict.fromkeys((method, floor), "normalized_score")).mean()
        # Where the floor is itself optimal, there is nothing to beat.
        if (
            sign * means[method] >= sign * means[floor] - 1e-6 * means[floor]
            and sign * (means[method] - 1) > 0.001
        ):
            return (
                f"{look(method).title} ({means[method]:.3f}) does not beat "
                f"{look(floor).title} ({means[floor]:.3f})"
            )
    return ""


def objection(method: str, rows: pd.DataFrame) -> str:
    """Say why no verdict can rest on the baseline `method`, or return nothing."""
    if (lost := lost_to(method, rows)) or method not in LEARNED:
        return lost
    if (steps := steps_of(rows[rows["method"] == method]).min()) < _FEWEST_STEPS:
        return f"{look(method).title} trained for only {steps:.0f} steps"
    for floor in FLOORS:
        if not len(paired(rows, dict.fromkeys((method, floor), "normalized_mlu"))):
            return f"{look(floor).title} was not run, so {look(method).title} may lose to it"
    return ""
