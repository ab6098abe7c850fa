"""Judge a claim from the rows: whether its direction holds and, apart from that, its size.

A time is a whole call, with the building of any model, as in the paper.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from experiments.views.cells import failure_of, succeeded, training_marks
from experiments.views.claims import MLU, SSDO, TIME, Claim, Side
from experiments.views.estimates import POINT, Estimate, geometric_over_seeds, times
from experiments.views.floors import LEARNED, objection
from experiments.views.hardness import triviality
from experiments.views.solvers import are_mixed, is_lp, solver_mark
from experiments.views.style import look, topology_title

HOLDS, IN_PART, FAILS = "holds", "holds in part", "does not hold"
WITHHELD, UNTESTABLE = "withheld", "not testable here"
MATCHES = "matches"
NEAR = 1.05  # the most that counts as near 1
SIZE_TOLERANCE = 0.25  # of the logarithm of the paper's ratio
NOT_RUN = "not run"

# What may take a baseline's place. The fixed routing learns from the same matrices as the models.
_STRONGER = {
    "pop": ("pop-lazy",),
    "lp-top": ("lp-top-lazy",),
    "teal": ("teal-direct", "fixed-routing"),
    "dote-m": ("fixed-routing",),
}
_BASELINES = ("lp-top", "lp-top-lazy", "pop", "pop-lazy", *LEARNED)
_TIE = 1e-6  # Two MLUs this close differ by a solver's tolerance.


class Judgement(NamedTuple):
    claim: Claim
    direction: str
    size: str = ""  # matches, larger or smaller, if the direction holds and the paper has a figure
    ratio: Estimate | None = None
    paper: float | None = None  # on the topologies that `ratio` is of
    notes: tuple[str, ...] = ()  # With no verdict, the first says why.
    marks: str = ""
    is_close: bool = False  # whether the interval over the seeds reaches the other direction
    is_size_close: bool = False


def judge(claim: Claim, rows: pd.DataFrame) -> Judgement:
    """Judge on the matrices that both sides solved, by the geometric mean over the topologies."""
    settings = {name: rows[rows["topology"] == name] for name in claim.paper}
    ratios = {name: _ratios(claim, own) for name, own in settings.items()}
    causes = {
        name: _objection(claim, own) if len(ratios[name]) else _absence(claim, own)
        for name, own in settings.items()
    }
    notes = [_at(name, cause, claim) for name, cause in causes.items() if cause]
    judged = [name for name, cause in causes.items() if not cause]
    if not (shown := judged or [name for name in settings if len(ratios[name])]):
        return Judgement(claim, UNTESTABLE, paper=_paper(claim, list(settings)), notes=(*notes,))

    ratio, paper = _pooled([ratios[name] for name in shown]), _paper(claim, shown)
    each = {name: _pooled([ratios[name]]).value for name in shown}
    if len(each) > 1:
        notes.append(", ".join(f"{times(x)} on {topology_title(at)}" for at, x in each.items()))
    notes += _notes(claim, [settings[name] for name in shown])
    used = pd.concat([side.within(settings[name]) for name in shown for side in claim.sides])
    is_bounded = claim.column == MLU and not claim.bottom and "bound" in set(used["reference_kind"])
    marks = "†" * is_bounded + training_marks(succeeded(used))
    found = Judgement(claim, WITHHELD, "", ratio, paper, (*notes,), marks)
    if not judged:
        return found

    def holds(value: float) -> bool:
        return value <= NEAR if claim.is_near else value > 1 + _TIE

    holding = sum(map(holds, each.values()))
    direction = HOLDS if holding == len(each) else IN_PART if holding else FAILS
    found = found._replace(direction=direction, is_close=_is_close(holds, ratio))
    if not (paper and holding):
        return found

    def size(value: float) -> str:
        excess = math.log(value) / math.log(paper) - 1
        if excess > SIZE_TOLERANCE:
            return "larger"
        return MATCHES if claim.is_near or excess >= -SIZE_TOLERANCE else "smaller"

    return found._replace(size=size(ratio.value), is_size_close=_is_close(size, ratio))


def judge_strongest(claim: Claim, rows: pd.DataFrame) -> Judgement | None:
    """Judge with the run's strongest method of the baseline's kind, if it has several."""
    if claim.bottom not in (Side(SSDO), Side("ssdo")):
        return None
    baseline, rows = claim.top.method, rows[rows["topology"].isin(list(claim.paper))]
    rivals = rows["method"][is_lp(rows["method"])] if baseline == "lp-all" else None
    names = {*_STRONGER.get(baseline, ())} if rivals is None else set(rivals) - {baseline}
    others = [judge(claim.replacing(baseline, name), rows) for name in sorted(names)]
    if not any(each.ratio for each in others):
        return None
    return min([judge(claim, rows), *others], key=lambda x: x.ratio.value if x.ratio else math.inf)


def _ratios(claim: Claim, rows: pd.DataFrame, top_column: str | None = None) -> pd.Series:
    """Return each seed's ratio on one topology. `top_column` stands in for the claim's own."""
    columns = top_column or claim.column, claim.column
    sides = {
        at: succeeded(side.within(rows)).groupby(POINT, dropna=False)[columns[at]].mean()
        for at, side in enumerate(claim.sides)
    }
    by_seed = pd.DataFrame(sides, dtype=float).dropna().groupby("seed", dropna=False)
    middle = by_seed.median() if claim.column == TIME else by_seed.mean()
    ratios = middle[0] / middle.get(1, 1.0)
    return ratios[(ratios > 0) & np.isfinite(ratios)]


def _pooled(ratios: list[pd.Series]) -> Estimate:
    """Pool the topologies within each seed, and then the seeds that have them all."""
    table = pd.concat(ratios, axis=1)
    whole = table.dropna() if len(table.dropna()) else table
    return geometric_over_seeds(np.exp(whole.map(math.log).mean(axis=1)))


def _paper(claim: Claim, topologies: list[str]) -> float | None:
    ratios = [ratio for name in topologies if (ratio := claim.paper[name])]
    return math.prod(ratios) ** (1 / len(ratios)) if ratios else None


def _at(topology: str, cause: str, claim: Claim) -> str:
    return f"{cause} on {topology_title(topology)}" if len(claim.paper) > 1 else cause


def _absence(claim: Claim, rows: pd.DataFrame) -> str:
    for side in claim.sides:
        if not len(own := side.within(rows)):
            return NOT_RUN
        if not len(succeeded(own)):
            return f"{look(side.method).title}: {failure_of(own)}"
    return "no snapshot has both figures" if claim.bottom else "no error was left to remove"


def _objection(claim: Claim, rows: pd.DataFrame) -> str:
    """Say why no verdict can rest on one topology's `rows`, or return nothing."""
    base = rows[rows["scenario"] == "base"]
    if claim.column != TIME and not claim.is_example and (cause := triviality(rows)):
        return cause
    baselines = (side.method for side in claim.sides if side.method in _BASELINES)
    return next(filter(None, (objection(method, base) for method in baselines)), "")


def _is_close(verdict: Callable[[float], object], ratio: Estimate) -> bool:
    return len({verdict(each) for each in (ratio.value, *ratio.ends)}) > 1


def _notes(claim: Claim, settings: list[pd.DataFrame]) -> Iterator[str]:
    for side in claim.sides:
        own, title = side.within(pd.concat(settings)), look(side.method).title
        if failure := failure_of(own):
            yield f"{title} has {len(succeeded(own))} of {len(own)} snapshots ({failure})"
        if claim.column == TIME and are_mixed(*settings) and (mark := solver_mark(own)):
            yield title + mark
    if claim.column != TIME:
        return
    # The paper's machine solves all of POP's groups at once, and a small one cannot.
    alone = [_ratios(claim, rows, "slowest_group_seconds") for rows in settings]
    if all(map(len, alone)):
        yield f"by the slowest group's time alone, it is {times(_pooled(alone).value)}"
    counted = [_ratios(replace(claim, column="subproblems"), rows) for rows in settings]
    if all(map(len, counted)):
        yield f"by the count of subproblems, it is {times(_pooled(counted).value)}"
