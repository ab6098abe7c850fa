"""The paper's claims, each beside our figure and a verdict that is computed from the rows."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import pandas as pd

from experiments.tables import Table
from experiments.views.style import look, topology_title
from experiments.views.summaries import digits, failure_of, succeeded

_NEAR = 0.25
_WEB, _ABLATED = (
    "meta_tor_web_4",
    ("meta_pod_db", "meta_pod_web", "meta_tor_db_4", "meta_tor_web_4"),
)


@dataclass(frozen=True)
class Claim:
    """`column` of `method`, over that of `against` if given, is `paper` by `rule`."""

    text: str
    topology: str
    method: str
    against: str | None
    column: str
    rule: Literal["at most", "at least", "about"]
    paper: float
    form: Literal["ratio", "less", "excess"] = "ratio"

    def show(self, ratio: float) -> str:
        if self.form == "ratio":
            return f"{digits(ratio, 3 if ratio >= 10 or self.column == 'seconds' else 4)}×"
        return f"{1 - ratio if self.form == 'less' else ratio - 1:z.2%}"

    def holds(self, ratio: float) -> bool:
        if self.rule == "about":
            return abs(ratio - self.paper) <= _NEAR * (self.paper - 1)
        return ratio <= self.paper if self.rule == "at most" else ratio >= self.paper


def _claims() -> Iterator[Claim]:
    mlu = "normalized_mlu"
    yield Claim("SSDO's error", _WEB, "ssdo", None, mlu, "at most", 1.01, "excess")
    yield Claim(
        "SSDO takes less time than LP-all",
        _WEB,
        "ssdo",
        "lp-all",
        "seconds",
        "at most",
        0.08,
        "less",
    )
    for topology, method, ratio in (
        (_WEB, "teal", 0.35),
        (_WEB, "pop", 0.40),
        ("kdl", "dote-m", 0.91),
        ("kdl", "teal", 0.91),
    ):
        text = f"SSDO's MLU is below {look(method).title}'s"
        yield Claim(text, topology, "ssdo", method, mlu, "at most", ratio, "less")
    yield Claim("POP's time over SSDO's", _WEB, "pop", "ssdo", "seconds", "at least", 12)
    yield Claim("POP's MLU over SSDO's", _WEB, "pop", "ssdo", mlu, "about", 2.44)
    yield Claim(
        "LP-top's MLU over SSDO's", "meta_tor_web_all", "lp-top", "ssdo", mlu, "about", 10.93
    )
    own = (0.03, 0.14, 2.16, 17.95)
    for method, times in (
        ("ssdo-lp", (0.15, 1.57, 202.28, 2796.84)),
        ("ssdo-static", (1.27, 3.81, 184.37, 3374.04)),
    ):
        for topology, slow, fast in zip(_ABLATED, times, own, strict=True):
            text = f"{look(method).title}'s time over SSDO's"
            yield Claim(text, topology, method, "ssdo", "seconds", "at least", slow / fast)
    # The paper rounds to two places, so its 1.00 admits anything up to 1.005.
    for topology, ratio in zip(_ABLATED, (1.005, 1.005, 1.015, 1.005), strict=True):
        yield Claim("SSDO's normalised MLU", topology, "ssdo", None, mlu, "at most", ratio)
    for topology, ratio in zip(_ABLATED, (1.10, 1.44, 3.41, 5.06), strict=True):
        yield Claim("SSDO/LP-m's normalised MLU", topology, "ssdo-lp-m", None, mlu, "about", ratio)


def judge(claim: Claim, rows: pd.DataFrame) -> tuple[str, str]:
    """Return our figure and the verdict. Two methods are compared on the snapshots both solved."""
    rows = rows[(rows["topology"] == claim.topology) & (rows["scenario"] == "base")]
    sides = {}
    for method in filter(None, (claim.method, claim.against)):
        own = rows[rows["method"] == method]
        sides[method] = succeeded(own).set_index("snapshot")[claim.column].dropna()
        if not len(sides[method]):
            return f"{look(method).title}: {failure_of(own) or 'not run'}", "not testable here"
    if not len(both := pd.DataFrame(sides).dropna()):
        return "no snapshot in common", "not testable here"
    middle = both.median() if claim.column == "seconds" else both.mean()
    ratio = float(middle[claim.method] / (middle[claim.against] if claim.against else 1.0))
    bounded = not claim.against and (rows["reference_kind"] == "bound").any()
    return claim.show(ratio) + "†" * bool(bounded), "holds" if claim.holds(ratio) else "differs"


def claims(rows: pd.DataFrame) -> Table:
    body = []
    for claim in _claims():
        ours, verdict = judge(claim, rows)
        rule = "at least" if claim.form == "less" else claim.rule
        traffic = "/".join(dict.fromkeys(rows["traffic"][rows["topology"] == claim.topology]))
        paper = f"{rule} {claim.show(claim.paper)}"
        body.append(
            [claim.text, topology_title(claim.topology), paper, ours, traffic or "–", verdict]
        )
    caption = (
        "The paper's figures and ours. An 'about' holds if our excess over 1× is within a quarter "
        "of the paper's. On synthetic traffic a verdict is about our stand-in, not Meta's trace."
    )
    return Table(
        "claims", caption, ["claim", "topology", "paper", "ours", "traffic", "verdict"], body
    )
