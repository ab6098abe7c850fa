"""Say whether the paper reproduces: in a few sentences, and then claim by claim."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

import pandas as pd

from experiments.views.cells import is_over_intact, marked
from experiments.views.claims import BASE, CLAIMS, EARLY, HALF_TIME, MLU, SSDO, TIME, Claim, placed
from experiments.views.estimates import most_seeds, times, with_interval
from experiments.views.floors import FEW_STEPS
from experiments.views.progress import with_milestones
from experiments.views.solvers import solvers_in
from experiments.views.style import look, topology_title
from experiments.views.summaries import is_generated, setting_title
from experiments.views.tables import Remarks, Table
from experiments.views.verdicts import (
    FAILS,
    HOLDS,
    IN_PART,
    MATCHES,
    NEAR,
    NOT_RUN,
    SIZE_TOLERANCE,
    UNTESTABLE,
    WITHHELD,
    Judgement,
    judge,
    judge_strongest,
)

_CLOSE = " (close)"
_FIGURES = {
    MLU: "normalised MLU",
    TIME: "time",
    HALF_TIME: "error removed by half time, over a half",
    EARLY: "MLU at the start, over that after a sixth of the time",
}
_VARIANTS = (
    "SSDO/authors has the queue and the start of the authors' code, and the verdicts are on it. "
    "On paths of up to two hops, it queues every pair from a hot link's tail or to its head; on "
    "longer ones, it starts from an even split. SSDO/literal follows the paper's text: only the "
    "pairs that have a path over a link at the MLU, from shortest paths, until one round gains "
    "nothing. Plain SSDO is ours: it also takes the links within 1% of the MLU, and waits for "
    "three such rounds."
)


class Findings(NamedTuple):
    papers: dict[str, list[Judgement]]  # by the paper's protocol, under the paper's subjects
    strongest: list[Judgement]  # with a stronger opponent in the baseline's place
    elsewhere: list[Judgement]  # on instances that the paper lacks

    @property
    def verdicts(self) -> list[Judgement]:
        return [each for group in self.papers.values() for each in group]


def findings(rows: pd.DataFrame) -> Findings:
    rows = with_milestones(rows[~is_over_intact(rows)])
    papers = {
        group: [judge(placed(claim, rows), rows) for claim in claims]
        for group, claims in CLAIMS.items()
    }
    claims = [each.claim for group in papers.values() for each in group]
    strongest = (judge_strongest(claim, rows) for claim in claims)
    elsewhere = (
        judge(replace(claim, paper={name: next(iter(claim.paper.values()))}), rows)
        for claim in claims
        for name in claim.elsewhere
    )
    tried = [each for each in elsewhere if each.notes[:1] != (NOT_RUN,)]
    return Findings(papers, list(filter(None, strongest)), tried)


def summary(found: Findings, rows: pd.DataFrame) -> Iterator[Remarks]:
    verdicts = found.verdicts
    counts = Counter(each.direction for each in verdicts)
    holding, failing = counts[HOLDS], counts[FAILS] + counts[IN_PART]
    sized = [each.size for each in verdicts if each.size]
    untested = len(verdicts) - holding - failing
    if not holding + failing:
        lead = "This run cannot say whether the paper reproduces."
    elif not failing and set(sized) <= {MATCHES}:
        lead = f"The paper reproduces{', as far as this run tests it' * bool(untested)}."
    else:
        is_partly = holding + counts[IN_PART]
        lead = "The paper reproduces in part." if is_partly else "The paper does not reproduce."
    text = (
        f"Of its {len(verdicts)} claims, {holding} hold in direction, {failing} do not or only in "
        f"part, and {untested} get no verdict. Of the {len(sized)} sizes that can be compared, "
        f"{sized.count(MATCHES)} match."
    )
    yield Remarks([(lead, text)], is_list=False)

    def having(*directions: str) -> list[Judgement]:
        return [each for each in verdicts if each.direction in directions]

    at_size = [each for each in having(HOLDS) if each.size in ("", MATCHES)]
    points = [
        ("What holds:", _figures(at_size)),
        ("What holds at another size:", _figures(x for x in having(HOLDS) if x not in at_size)),
        ("What holds on only some networks:", _figures(having(IN_PART))),
        ("What does not hold:", _figures(having(FAILS))),
        ("What gets no verdict:", _causes(having(WITHHELD, UNTESTABLE))),
        ("Against our strongest opponents:", _against_strongest(found)),
        ("The three SSDOs:", _VARIANTS * bool((rows["method"] == SSDO).any())),
        ("Unlike the paper:", _differences(verdicts, rows)),
    ]
    yield Remarks([(lead, text) for lead, text in points if text])


def _listed(parts: Iterable[str]) -> str:
    return f"{text}." if (text := "; ".join(parts)) else ""


def _figure(found: Judgement) -> list[str]:
    """Return our ratio and the paper's, as far as there are any."""
    if not found.ratio:
        return []
    paper = [f"{_stated(found)} in the paper"] if found.paper else []
    brief = [f"our model trained for under {FEW_STEPS:,} steps"] * ("§" in found.marks)
    close = ["but the seeds leave the direction in doubt"] * found.is_close
    return [times(found.ratio.value), *paper, *brief, *close]


def _stated(found: Judgement) -> str:
    return f"{'≤ ' * found.claim.is_near}{found.paper:.3g}×" if found.paper else "–"


def _figures(some: Iterable[Judgement]) -> str:
    return _listed(f"{each.claim.text} ({', '.join(_figure(each))})" for each in some)


def _causes(some: list[Judgement]) -> str:
    run = [each for each in some if not all(note.startswith(NOT_RUN) for note in each.notes)]
    parts = [f"{x.claim.text} ({', '.join([*_figure(x), x.notes[0]])})" for x in run]
    rest = len(some) - len(run)
    return _listed(parts + [f"{rest} whose methods or networks were not run"] * bool(rest))


def _against_strongest(found: Findings) -> str:
    before = {each.claim.text: each for each in found.verdicts}
    return _listed(
        f"{each.claim.text} ({times(each.ratio.value)} with {look(each.claim.top.method).title} "
        f"in its place{', so it does not hold' * (each.direction == FAILS)})"
        for each in found.strongest
        if each.ratio and each.direction != WITHHELD and each.claim != before[each.claim.text].claim
    )


def _differences(verdicts: list[Judgement], rows: pd.DataFrame) -> str:
    rows = rows[rows["topology"].isin([name for each in verdicts for name in each.claim.paper])]
    parts = ["our SSDO is compiled, where the paper's is plain Python"]
    if not (rows["method"] == SSDO).any():
        parts.append("it has our own queue, and not that of the authors' code")
    if (solvers := solvers_in(rows)) and solvers != ["Gurobi"]:
        parts.append(f"the LPs are solved by {' and '.join(solvers)}, where it has Gurobi")
    generated = rows["topology"][is_generated(rows)]
    if generated.str.startswith("meta_").any():
        parts.append("its ToR traces are not public, so a verdict on racks is on synthetic traffic")
    if generated.isin(["uscarrier", "kdl"]).any():
        parts.append("the WANs' synthetic traffic is our own")
    return _listed(parts)


def claim_by_claim(found: Findings, rows: pd.DataFrame) -> Iterator[Table | Remarks]:
    caption = (
        "Each claim by the paper's protocol: its paths, its baselines, and total time, model "
        f"building included. The direction holds if the ratio is above 1, or at most {NEAR} where "
        "the claim says near. The size matches if the ratio's logarithm is within "
        f"{SIZE_TOLERANCE:.0%} of the paper's. Over several networks, ratios are geometric means."
    )
    if (seeds := most_seeds(rows)) > 1:
        caption += (
            f" In brackets is the 95% interval over {seeds} seeds. A verdict is close if that"
            " reaches another."
        )
    yield from _table("claims", caption, found.papers, rows)
    others = {
        "With the run's strongest method of the baseline's kind": found.strongest,
        "On other paths and traffic": found.elsewhere,
    }
    if any(others.values()):
        yield from _table("claims_beyond", "The same claims beyond that protocol.", others, rows)


def _table(
    name: str, caption: str, groups: dict[str, list[Judgement]], rows: pd.DataFrame
) -> Iterator[Table | Remarks]:
    body: list[list[str]] = []
    notes = []
    for group, verdicts in groups.items():
        body += [[group]] * bool(verdicts)
        for each in verdicts:
            where = _where(each.claim, rows)
            ours = marked(with_interval(each.ratio) if each.ratio else "–", each.marks)
            direction = each.direction + _CLOSE * each.is_close
            size = (each.size or "–") + _CLOSE * each.is_size_close
            ratio = _ratio_title(each.claim)
            body.append([each.claim.text, where, ratio, _stated(each), ours, direction, size])
            if text := _listed(note for note in each.notes if not note.startswith(NOT_RUN)):
                notes.append((f"{each.claim.text}, {where}:", text))
    header = ["claim", "setting", "ratio", "paper", "here", "direction", "size"]
    yield Table(name, caption, header, body)
    if notes:
        yield Remarks(notes)


def _where(claim: Claim, rows: pd.DataFrame) -> str:
    own = rows[rows["topology"].isin(list(claim.paper))]
    if len(claim.paper) == 1:
        return setting_title(own) if len(own) else topology_title(*claim.paper)
    generated = own["topology"][is_generated(own)].nunique()
    return f"{len(claim.paper)} networks" + f" ({generated} synthetic)" * bool(generated)


def _scenarios_title(scenarios: tuple[str, ...]) -> str:
    ends = dict.fromkeys((scenarios[0], scenarios[-1]))
    return f" ({' to '.join(ends)})" * (scenarios != BASE)


def _ratio_title(claim: Claim) -> str:
    sides = (look(side.method).title + _scenarios_title(side.scenarios) for side in claim.sides)
    return f"{_FIGURES[claim.column]}: {' over '.join(sides)}"
