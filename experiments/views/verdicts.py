"""Judge a claim from the rows: by the paper's protocol, and against our strongest opponent.

Under both, a time is a whole call, with the building of any model, as in the paper.
"""

from dataclasses import replace
from typing import NamedTuple

import pandas as pd

from experiments.views.cells import failure_of, succeeded, training_marks
from experiments.views.claims import Claim
from experiments.views.estimates import Estimate, geometric_over_seeds, over_seeds
from experiments.views.floors import LEARNED, objection, paired
from experiments.views.opponent import is_lp
from experiments.views.solvers import are_mixed, solver_mark
from experiments.views.style import look

HOLDS, DIFFERS, WITHHELD, UNTESTABLE = "holds", "differs", "withheld", "not testable here"

# What may take a baseline's place. The fixed routing learns from the same matrices as the models.
_STRONGER = {
    "pop": ("pop-lazy",),
    "lp-top": ("lp-top-lazy",),
    "teal": ("teal-direct", "fixed-routing"),
    "dote-m": ("fixed-routing",),
}
_BASELINES = ("lp-top", "lp-top-lazy", "pop", "pop-lazy", *LEARNED)


class Judgement(NamedTuple):
    ours: str
    verdict: str
    notes: tuple[str, ...] = ()
    opponent: str | None = None
    ratio: Estimate | None = None
    marks: str = ""
    is_close: bool = False  # whether the interval over the seeds reaches the other verdict


def judge(claim: Claim, rows: pd.DataFrame) -> Judgement:
    """Judge by the methods that the claim names, on the matrices that both of them solved."""
    rows, opponent = _setting(claim, rows), claim.opponent
    own = {each: rows[rows["method"] == each] for each in (claim.method, claim.against) if each}
    for method, its in own.items():
        if not len(succeeded(its)):
            cause = failure_of(its) or "not run"
            return Judgement(cause, UNTESTABLE, (f"{look(method).title}: {cause}",), opponent)
    if not (ratio := _ratio(claim, rows)):
        return Judgement("no snapshot in common", UNTESTABLE, (), opponent)
    against = objection(opponent, rows) if opponent and opponent in _BASELINES else ""
    verdict = WITHHELD if against else HOLDS if claim.holds(ratio.value) else DIFFERS
    is_bounded = not claim.against and (own[claim.method]["reference_kind"] == "bound").any()
    marks = "†" * bool(is_bounded) + training_marks(succeeded(pd.concat(own.values())))
    notes = (*filter(None, [against]), *_notes(claim, rows, own))
    is_close = not against and _is_close(claim, ratio)
    return Judgement(claim.show(ratio), verdict, notes, opponent, ratio, marks, is_close)


def judge_strongest(claim: Claim, rows: pd.DataFrame) -> Judgement:
    """Judge with the strongest of the run's methods of that kind in place of the paper's."""
    rows = _setting(claim, rows)
    rivals = list(_STRONGER.get(claim.opponent or "", ()))
    if claim.opponent == "lp-all":
        rivals = list(dict.fromkeys(rows["method"][is_lp(rows["method"])]))
    side = "against" if claim.method == "ssdo" else "method"
    variants = [claim, *(replace(claim, **{side: each}) for each in rivals)]  # type: ignore[arg-type]
    leads = {
        each: 1 / ratio.value if side == "against" else ratio.value
        for each in variants
        if (ratio := _ratio(each, rows)) and ratio.value > 0
    }
    tried = next((each for each in variants[::-1] if each.opponent in set(rows["method"])), claim)
    found = judge(min(leads, key=leads.__getitem__, default=tried), rows)
    if claim.opponent == "lp-all" and list(leads) == [claim]:
        return found._replace(verdict=WITHHELD, notes=("no tuned LP has a result", *found.notes))
    return found


def _setting(claim: Claim, rows: pd.DataFrame) -> pd.DataFrame:
    return rows[(rows["topology"] == claim.topology) & (rows["scenario"] == "base")]


def _ratio(claim: Claim, rows: pd.DataFrame, column: str | None = None) -> Estimate | None:
    """Return the mean of each seed's ratio. `column` stands in for the first method's own."""
    columns = {method: claim.column for method in (claim.method, claim.against) if method}
    if not len(both := paired(rows, columns | {claim.method: column or claim.column})):
        return None
    by_seed = both.groupby("seed", dropna=False)
    is_time = claim.column == "seconds"
    middle = by_seed.median() if is_time else by_seed.mean()
    ratios = middle[claim.method] / (middle[claim.against] if claim.against else 1.0)
    return geometric_over_seeds(ratios) if is_time else over_seeds(ratios)


def _is_close(claim: Claim, ratio: Estimate) -> bool:
    low, high = ratio.ends
    # An interval may span all of an "about", with both its ends outside.
    nearest = min(max(claim.paper, low), high)
    return len({claim.holds(each) for each in (low, nearest, high)}) > 1


def _notes(claim: Claim, rows: pd.DataFrame, own: dict[str, pd.DataFrame]) -> list[str]:
    notes = []
    for method, its in own.items():
        title = look(method).title
        if failure := failure_of(its):
            notes.append(f"{title} has {len(succeeded(its))} of {len(its)} snapshots ({failure})")
        if claim.column == "seconds" and are_mixed(rows) and (mark := solver_mark(its)):
            notes.append(title + mark)
    # The paper's machine solves all of POP's groups at once, and a small one cannot.
    if claim.column == "seconds" and (alone := _ratio(claim, rows, "slowest_group_seconds")):
        title = look(claim.method).title
        notes.append(f"over {title}'s slowest group alone, it is {claim.show(alone)}")
    return notes
