"""What the paper claims, each as one ratio, and the settings that stand for its own."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import pandas as pd

SSDO = "ssdo-authors"
MLU, TIME = "normalized_mlu", "seconds"
HALF_TIME, EARLY = "half_time", "early"  # columns that `progress.with_milestones` adds

_DB, _WEB, _WEB_ALL = "meta_racks_155_4", "meta_racks_365_4", "meta_racks_365_all"
_ABLATED = ("meta_pod_db", "meta_pod_web", _DB, _WEB)
_RACKS = ("meta_racks_365_4_spread_varied", "coflow_150_4")
_USCARRIER, _KDL = ("uscarrier_disjoint", "uscarrier_bursty"), ("kdl_disjoint_2", "kdl_bursty")
BASE, _NOISY = ("base",), ("variance x20",)
_FAILED = ("1% random failed", "5% random failed", "10% random failed")


class Side(NamedTuple):
    method: str
    scenarios: tuple[str, ...] = BASE  # Each snapshot counts with its mean over these.

    def within(self, rows: pd.DataFrame) -> pd.DataFrame:
        return rows[(rows["method"] == self.method) & rows["scenario"].isin(self.scenarios)]


_SSDO = Side(SSDO)


@dataclass(frozen=True)
class Claim:
    """`column` of `top`, over that of `bottom` if given, is above 1; or with `is_near`, near it."""

    text: str
    paper: Mapping[str, float | None]  # the paper's ratio on each topology, if it gives one
    top: Side
    bottom: Side | None = _SSDO
    column: str = MLU
    is_near: bool = False
    is_example: bool = False  # whether the paper builds the instance, which stands for no traffic
    elsewhere: tuple[str, ...] = ()  # topologies that the paper lacks, on which to try it too

    @property
    def sides(self) -> list[Side]:
        return [side for side in (self.top, self.bottom) if side]

    def replacing(self, method: str, other: str) -> "Claim":
        top, *bottom = (x._replace(method=other) if x.method == method else x for x in self.sides)
        return replace(self, top=top, bottom=bottom[0] if bottom else None)


def _below(
    title: str, method: str, topology: str, ratio: float | None, others: tuple[str, ...]
) -> Claim:
    return Claim(f"SSDO's MLU is below {title}", {topology: ratio}, Side(method), elsewhere=others)


def _near(text: str, paper: Mapping[str, float | None], under: tuple[str, ...] = BASE) -> Claim:
    return Claim(text, paper, Side(SSDO, under), None, is_near=True)


def _declines(text: str, method: str, topology: str, under: tuple[str, ...]) -> Claim:
    return Claim(text, {topology: None}, Side(method, under), Side(method))


def _ablated(tops: tuple[float, ...], bottoms: tuple[float, ...]) -> dict[str, float]:
    return {name: top / bottom for name, top, bottom in zip(_ABLATED, tops, bottoms, strict=True)}


_SECONDS, _MLUS = (0.03, 0.14, 2.16, 17.95), (1.00, 1.00, 1.01, 1.00)  # SSDO's, in Tables 2 and 3

# Where the paper says that SSDO needs 92% less, the ratio is 1 / (1 - 0.92).
CLAIMS = {
    "Quality (Figure 5)": (
        replace(
            _near("SSDO is near optimal", dict.fromkeys(_ABLATED, 1.01)),
            elsewhere=(*_RACKS, "uscarrier", *_USCARRIER, "kdl", *_KDL, "abilene", "geant"),
        ),
        _near("SSDO copes with all paths of the largest network", {_WEB_ALL: None}),
        _below("POP's", "pop", _WEB, 2.44, _RACKS),
        _below("Teal's", "teal", _WEB, 1 / (1 - 0.65), (f"{_DB}_varied",)),
        _below("DOTE-m's", "dote-m", _WEB, None, (f"{_DB}_varied",)),
        _below("LP-top's", "lp-top", _WEB_ALL, 10.93, ("meta_racks_155_all_varied",)),
    ),
    "Time (Figure 6)": (
        Claim("SSDO is faster than the LP", {_WEB: 1 / (1 - 0.92)}, Side("lp-all"), column=TIME),
        Claim("SSDO is faster than POP", {_WEB: 12}, Side("pop"), column=TIME),
    ),
    "Failures (Figure 7)": (
        _near("SSDO stays near optimal as links fail", {_WEB: None}, _FAILED),
        _declines("DOTE-m declines as links fail", "dote-m", _WEB, _FAILED),
    ),
    "Fluctuation (Figure 8)": (
        _near("SSDO stays near optimal under noise", {_DB: None}, _NOISY),
        _declines("DOTE-m declines under noise", "dote-m", _DB, _NOISY),
        _declines("Teal declines under noise", "teal", _DB, _NOISY),
        Claim("LP-top improves under noise", {_DB: None}, Side("lp-top"), Side("lp-top", _NOISY)),
    ),
    "Wide-area networks (Figure 9)": (
        _below("POP's on UsCarrier", "pop", "uscarrier", None, _USCARRIER),
        _below("LP-top's on UsCarrier", "lp-top", "uscarrier", None, _USCARRIER),
        _below("DOTE-m's on Kdl", "dote-m", "kdl", 1 / (1 - 0.09), _KDL),
        _below("Teal's on Kdl", "teal", "kdl", 1 / (1 - 0.09), _KDL),
        _below("POP's on Kdl", "pop", "kdl", None, _KDL),
        Claim("SSDO is faster than the LP on Kdl", {"kdl": None}, Side("lp-all"), column=TIME),
    ),
    "Convergence and the hot start (Figures 10 to 12, Table 4)": (
        Claim("SSDO's error falls early", {_DB: None, _WEB: None}, _SSDO, None, HALF_TIME),
        Claim("A hot start improves on DOTE-m", {_WEB: None}, Side("dote-m"), Side("ssdo-hot")),
        Claim("A hot start ends near a cold one", {_WEB: None}, Side("ssdo-hot"), is_near=True),
        Claim("A hot start is faster", {_WEB: None}, _SSDO, Side("ssdo-hot"), TIME),
        # The mean of Table 4's eight cases after 3 s, which is a sixth of SSDO's 17.95 s.
        Claim("A hot start gains if stopped early", {_WEB: 1.33}, Side("ssdo-hot"), None, EARLY),
    ),
    "Ablations (Tables 2 and 3) and the deadlock (Figure 13)": (
        Claim(
            "BBSM is faster than an LP for each pair",
            _ablated((0.15, 1.57, 202.28, 2796.84), _SECONDS),
            Side("ssdo-lp"),
            column=TIME,
        ),
        Claim(
            "Selecting pairs is faster than taking all",
            _ablated((1.27, 3.81, 184.37, 3374.04), _SECONDS),
            Side("ssdo-static"),
            column=TIME,
        ),
        Claim(
            "Balanced solutions give a lower MLU",
            _ablated((1.10, 1.44, 3.41, 5.06), _MLUS),
            Side("ssdo-lp-m"),
        ),
        Claim("SSDO can deadlock", {"ring": 5}, Side("ssdo-from-last"), None, is_example=True),
    ),
}


def placed(claim: Claim, rows: pd.DataFrame) -> Claim:
    """Return `claim` in the names that this run has for the paper's settings, and for SSDO."""
    present = set(rows["topology"])

    def stand_in(topology: str) -> str:
        synthetic = topology.replace("racks_155", "tor_db").replace("racks_365", "tor_web")
        return next(
            (x for x in (f"{topology}_varied", topology, synthetic) if x in present), topology
        )

    claim = replace(claim, paper={stand_in(name): ratio for name, ratio in claim.paper.items()})
    solved = rows["method"][rows["topology"].isin(list(claim.paper)) & (rows["status"] == "ok")]
    if claim.column == MLU and {"lp-top", "lp-top-lazy"} & set(solved) == {"lp-top-lazy"}:
        claim = claim.replacing("lp-top", "lp-top-lazy")  # It is the same LP, so the MLU is too.
    return claim if (rows["method"] == SSDO).any() else claim.replacing(SSDO, "ssdo")
