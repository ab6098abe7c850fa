"""Say whether the paper reproduces: in a few sentences, and then claim by claim."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

import pandas as pd

from experiments.views.cells import marked
from experiments.views.claims import CLAIMS, Claim, stand_in
from experiments.views.estimates import Estimate, most_seeds
from experiments.views.floors import FEW_STEPS
from experiments.views.solvers import solvers_in
from experiments.views.style import look, topology_title
from experiments.views.summaries import setting_title
from experiments.views.tables import Remarks, Table
from experiments.views.verdicts import (
    DIFFERS,
    HOLDS,
    UNTESTABLE,
    WITHHELD,
    Judgement,
    judge,
    judge_strongest,
)

_CLOSE = " (close)"


class Finding(NamedTuple):
    group: str
    claim: Claim
    papers: Judgement  # by the paper's protocol
    strongest: Judgement


def findings(rows: pd.DataFrame) -> list[Finding]:
    placed = (
        (group, replace(claim, topology=stand_in(claim.topology, rows)))
        for group, claims in CLAIMS.items()
        for claim in claims
    )
    return [Finding(group, x, judge(x, rows), judge_strongest(x, rows)) for group, x in placed]


def summary(found: list[Finding], rows: pd.DataFrame) -> Iterator[Remarks]:
    counts = Counter(each.papers.verdict for each in found)
    holding, differing = counts[HOLDS], counts[DIFFERS]
    untested = len(found) - holding - differing
    if not holding + differing:
        lead = "This run cannot say whether the paper reproduces."
    elif not differing:
        lead = f"The paper reproduces{', as far as this run tests it' * bool(untested)}."
    else:
        lead = "The paper reproduces in part." if holding else "The paper does not reproduce."
    text = (
        f"By its own protocol, of its {len(found)} claims {holding} hold, {differing} differ and "
        f"{untested} could not be tested."
    )
    if close := sum(each.papers.is_close for each in found):
        text += f" For {close} of them, the interval over the seeds reaches the other verdict."
    yield Remarks([(lead, text)], is_list=False)

    def with_verdict(*verdicts: str) -> list[Finding]:
        return [each for each in found if each.papers.verdict in verdicts]

    points = [
        ("What reproduces:", _listed(_figures(with_verdict(HOLDS), found))),
        ("What does not:", _listed(_figures(with_verdict(DIFFERS), found))),
        ("What could not be tested:", _listed(_causes(with_verdict(WITHHELD, UNTESTABLE), found))),
        ("Against our strongest opponents:", _against_strongest(found)),
        ("Unlike the paper:", _differences(found, rows)),
    ]
    yield Remarks([(lead, text) for lead, text in points if text])


def _listed(parts: Iterable[str]) -> str:
    return f"{text}." if (text := "; ".join(parts)) else ""


def _by_subject(some: list[Finding], found: list[Finding]) -> dict[str, list[Finding]]:
    """Join the findings on one subject, and say where, unless it is the paper's main setting."""
    joined: dict[str, list[Finding]] = {}
    for each in some:
        joined.setdefault(each.claim.text, []).append(each)
    totals = Counter(each.claim.text for each in found)

    def where(own: list[Finding]) -> str:
        total, topology = totals[own[0].claim.text], own[0].claim.topology
        if len(own) > 1:
            return f" on {'all' if len(own) == total else f'{len(own)} of'} {total} networks"
        is_main = total == 1 and topology == found[0].claim.topology
        return "" if is_main else f" on {topology_title(topology)}"

    return {text + where(own): own for text, own in joined.items()}


def _figures(some: list[Finding], found: list[Finding]) -> Iterator[str]:
    for subject, own in _by_subject(some, found).items():
        ratios = sorted(each.papers.ratio.value for each in own if each.papers.ratio)
        ours = _range([own[0].claim.show(Estimate(ratio)) for ratio in ratios])
        paper = _range([x.claim.stated for x in sorted(own, key=lambda each: each.claim.paper)])
        is_brief = any("§" in each.papers.marks for each in own)
        caveat = f", but our model trained for under {FEW_STEPS:,} steps" * is_brief
        yield f"{subject} ({ours} here, {paper} in the paper{caveat})"


def _range(figures: list[str]) -> str:
    return " to ".join(dict.fromkeys([figures[0], figures[-1]]))


def _causes(some: list[Finding], found: list[Finding]) -> Iterator[str]:
    not_run = [each for each in some if each.papers.ours == "not run"]
    for subject, own in _by_subject([x for x in some if x not in not_run], found).items():
        causes = dict.fromkeys((*each.papers.notes, each.papers.ours)[0] for each in own)
        yield f"{subject} ({', '.join(causes)})"
    if not_run:
        yield f"{len(not_run)} whose methods or networks were not run"


def _against_strongest(found: list[Finding]) -> str:
    if not (judged := [each for each in found if each.strongest.verdict in (HOLDS, DIFFERS)]):
        return ""
    holding = sum(each.strongest.verdict == HOLDS for each in judged)
    changed = [each for each in judged if each.strongest.verdict != each.papers.verdict]
    parts = [
        f"{subject} then {each.strongest.verdict} ({each.claim.show(Estimate(ratio.value))}, with "
        f"{_title(each.strongest)} as the opponent)"
        for each in changed
        for subject in _by_subject([each], found)
        if (ratio := each.strongest.ratio)
    ]
    return f"{holding} claims hold. {_listed(parts) or 'No verdict changes.'}"


def _differences(found: list[Finding], rows: pd.DataFrame) -> str:
    rows = rows[rows["topology"].isin([each.claim.topology for each in found])]
    parts = ["our SSDO is compiled, where the paper's is plain Python"]
    if (solvers := solvers_in(rows)) and solvers != ["Gurobi"]:
        parts.append(f"the LPs are solved by {' and '.join(solvers)}, where it has Gurobi")
    generated = rows["topology"][rows["traffic"] != "measured"]
    if generated.str.startswith("meta_").any():
        parts.append("its ToR traces are not public, so a verdict on racks is on synthetic traffic")
    if (generated == "kdl").any():
        parts.append("Kdl's synthetic traffic is our own")
    return _listed(parts)


def _title(judgement: Judgement) -> str:
    return look(judgement.opponent).title if judgement.opponent else "the optimum"


def claim_by_claim(found: list[Finding], rows: pd.DataFrame) -> Iterator[Table | Remarks]:
    body: list[list[str]] = []
    notes = []
    for group, claim, papers, strongest in found:
        body += [[group]] * ([group] not in body)
        own = rows[rows["topology"] == claim.topology]
        topology = setting_title(own) if len(own) else topology_title(claim.topology)
        rule = {"at most": "≤", "at least": "≥", "about": "about"}
        stated = f"{rule['at least' if claim.form == 'less' else claim.rule]} {claim.stated}"
        line = [claim.text, topology, stated, *_cells(papers), _title(strongest)]
        body.append([*line, *_cells(strongest)])
        said = dict.fromkeys((*papers.notes, *strongest.notes))
        if text := _listed(note for note in said if not note.endswith("not run")):
            notes.append((f"{claim.text}, {topology_title(claim.topology)}:", text))
    caption = (
        "Each claim under two protocols. The paper's protocol has its baselines as it states them, "
        "and total time, model building included. Beside it, the run's strongest method of the "
        "same kind takes the baseline's place. An approximate claim holds if our excess over 1× is "
        "within a quarter of the paper's."
    )
    if (seeds := most_seeds(rows)) > 1:
        caption += (
            f" Figures are means over {seeds} seeds, geometric for ratios of times, with their 95%"
            " intervals. A verdict is close if the interval reaches the other verdict."
        )
    header = ["claim", "topology", "paper", "paper's protocol", "verdict"]
    yield Table("claims", caption, [*header, "strongest opponent", "against it", "verdict"], body)
    if notes:
        yield Remarks(notes)


def _cells(judgement: Judgement) -> list[str]:
    verdict = judgement.verdict + _CLOSE * judgement.is_close
    return [marked(judgement.ours, judgement.marks), verdict]
