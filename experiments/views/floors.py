"""Say whether a baseline is good enough to be compared with, by the floors in the same rows."""

import pandas as pd

from experiments.views.style import look

LEARNED = ("dote-m", "teal", "teal-direct")
_TRIVIAL = ("ecmp", "shortest-path")
_FEWEST_STEPS = 100


def paired(rows: pd.DataFrame, columns: dict[str, str]) -> pd.DataFrame:
    """Return one of `columns` for each method, on the snapshots that all of them solved."""
    good = rows[rows["status"] == "ok"].set_index("snapshot")
    sides = {method: good[column][good["method"] == method] for method, column in columns.items()}
    return pd.DataFrame(sides).dropna()


def lost_to(method: str, rows: pd.DataFrame) -> str:
    """Name the trivial floor that `method` fails to beat in one setting's `rows`, if any."""
    for floor in _TRIVIAL:
        means = paired(rows, dict.fromkeys((method, floor), "normalized_mlu")).mean()
        # Where the floor is itself optimal, there is nothing to beat.
        if means[method] >= means[floor] * (1 - 1e-6) and means[method] > 1.001:
            return (
                f"{look(method).title} ({means[method]:.3f}) does not beat "
                f"{look(floor).title} ({means[floor]:.3f})"
            )
    return ""


def objection(method: str, rows: pd.DataFrame) -> str:
    """Say why no verdict can rest on the baseline `method`, or return nothing."""
    if (lost := lost_to(method, rows)) or method not in LEARNED:
        return lost
    own = rows[rows["method"] == method]
    if "training_steps" in own and (steps := own["training_steps"].min()) < _FEWEST_STEPS:
        return f"{look(method).title} trained for only {steps:.0f} steps"
    for floor in _TRIVIAL:
        if not len(paired(rows, dict.fromkeys((method, floor), "normalized_mlu"))):
            return f"{look(floor).title} was not run, so {look(method).title} may lose to it"
    return ""
