"""The claims that the paper makes with a figure, and the settings that stand for its own."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import pandas as pd

from experiments.views.estimates import Estimate, places_for, written
from experiments.views.style import LOOKS

_NEAR = 0.25
_WEB, _WEB_ALL = "meta_racks_365_4", "meta_racks_365_all"
_ABLATED = ("meta_pod_db", "meta_pod_web", "meta_racks_155_4", _WEB)
_MLU = "normalized_mlu"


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

    @property
    def opponent(self) -> str | None:
        """The method, other than SSDO, that the claim is about."""
        return self.against if self.method == "ssdo" else self.method

    def show(self, ratio: Estimate) -> str:
        """Write a ratio as the paper does. An interval that rounds to nothing is left out."""
        value, places = self._as_stated(ratio.value)
        sign = "×" if self.form == "ratio" else "%"
        if ratio.is_geometric:
            ends = sorted(map(self._as_stated, ratio.ends))
            low, high = (written(Estimate(end), own) for end, own in ends)
            return written(Estimate(value), places) + sign + f" ({low} to {high})" * (low != high)
        margin = (ratio.margin or 0) * (1 if self.form == "ratio" else 100)
        return written(Estimate(value, margin if round(margin, places) else None), places) + sign

    def _as_stated(self, ratio: float) -> tuple[float, int]:
        """Return a ratio in the paper's form, and the decimal places to show."""
        if self.form == "ratio":
            return ratio, places_for(ratio, 3 if ratio >= 10 or self.column == "seconds" else 4)
        percent = 100 * (ratio - 1) * (-1 if self.form == "less" else 1)
        return percent, 3 if 99.995 <= percent < 100 else 2

    @property
    def stated(self) -> str:
        """The paper's figure, with no more digits than it has there."""
        if self.form == "ratio":
            return f"{self.paper:.{3 if self.column == 'seconds' else 4}g}×"
        return f"{100 * abs(1 - self.paper):.3g}%"

    def holds(self, ratio: float) -> bool:
        if self.rule == "about":
            return abs(ratio - self.paper) <= _NEAR * (self.paper - 1)
        return ratio <= self.paper if self.rule == "at most" else ratio >= self.paper


def _quality() -> Iterator[Claim]:
    yield Claim("SSDO's error", _WEB, "ssdo", None, _MLU, "at most", 1.01, "excess")
    # The paper rounds to two places, so its 1.00 admits anything up to 1.005.
    for topology, ratio in zip(_ABLATED, (1.005, 1.005, 1.015, 1.005), strict=True):
        yield Claim("SSDO's normalised MLU", topology, "ssdo", None, _MLU, "at most", ratio)


def _speed() -> Iterator[Claim]:
    text = "SSDO's saving in time over the LP"
    yield Claim(text, _WEB, "ssdo", "lp-all", "seconds", "at most", 0.08, "less")
    yield Claim("SSDO's speed-up over POP", _WEB, "pop", "ssdo", "seconds", "at least", 12)


def _lead() -> Iterator[Claim]:
    for topology, method, ratio in (
        (_WEB, "teal", 0.35),
        ("kdl", "teal", 0.91),
        ("kdl", "dote-m", 0.91),
        (_WEB, "pop", 0.40),
    ):
        text = f"SSDO's cut in MLU against {LOOKS[method].title}"
        yield Claim(text, topology, "ssdo", method, _MLU, "at most", ratio, "less")
    yield Claim("POP's MLU over SSDO's", _WEB, "pop", "ssdo", _MLU, "about", 2.44)
    yield Claim("LP-top's MLU over SSDO's", _WEB_ALL, "lp-top", "ssdo", _MLU, "about", 10.93)


def _ablations() -> Iterator[Claim]:
    own = (0.03, 0.14, 2.16, 17.95)
    for method, times in (
        ("ssdo-lp", (0.15, 1.57, 202.28, 2796.84)),
        ("ssdo-static", (1.27, 3.81, 184.37, 3374.04)),
    ):
        for topology, slow, fast in zip(_ABLATED, times, own, strict=True):
            text = f"SSDO's speed-up over {LOOKS[method].title}"
            yield Claim(text, topology, method, "ssdo", "seconds", "at least", slow / fast)
    for topology, ratio in zip(_ABLATED, (1.10, 1.44, 3.41, 5.06), strict=True):
        yield Claim("SSDO/LP-m's normalised MLU", topology, "ssdo-lp-m", None, _MLU, "about", ratio)


CLAIMS = {
    "SSDO is near optimal": tuple(_quality()),
    "SSDO is faster than the LP methods": tuple(_speed()),
    "SSDO's MLU is far below the baselines'": tuple(_lead()),
    "Each part of SSDO matters by a wide margin": tuple(_ablations()),
}


def stand_in(topology: str, rows: pd.DataFrame) -> str:
    """Return the name under which this run has one of the paper's settings."""
    synthetic = topology.replace("racks_155", "tor_db").replace("racks_365", "tor_web")
    names = (f"{topology}_varied", topology, synthetic)
    return next((name for name in names if (rows["topology"] == name).any()), topology)
