"""How methods and topologies are named and drawn, the same in every figure."""

import re
import zlib
from typing import NamedTuple

COLUMN, PAGE = 3.33, 7.0  # inches, in a two-column paper

STYLE = {
    "font.size": 7,
    "axes.titlesize": 7.5,
    "legend.fontsize": 7,
    "legend.frameon": False,
    "pdf.fonttype": 42,
    "savefig.dpi": 220,
    "text.parse_math": False,
    "hatch.linewidth": 0.4,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.linewidth": 0.6,
    "axes.axisbelow": True,
    "grid.color": "0.9",
    "grid.linewidth": 0.5,
    "lines.linewidth": 1.1,
    "figure.constrained_layout.use": True,
}


class Look(NamedTuple):
    title: str
    colour: str
    hatch: str
    marker: str


# Okabe and Ito's colours, and greys. No two methods share both a colour and a hatch or marker.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#777777")
_LOOKS = {
    "ssdo-plus": Look("SSDO+", "#0072B2", "", "*"),
    "ssdo": Look("SSDO", "#56B4E9", "//////", "o"),
    "lp-all": Look("LP-all", "#DDDDDD", "", "s"),
    "lp-lazy": Look("LP-lazy", "#999999", "", "8"),
    "fixed-routing": Look("Fixed routing", "#FFFFFF", "", "d"),
    "lp-top": Look("LP-top", "#F0E442", "......", "v"),
    "pop": Look("POP", "#E69F00", "\\\\\\\\\\\\", "^"),
    "dote-m": Look("DOTE-m", "#009E73", "xxxxxx", "D"),
    "teal": Look("Teal", "#CC79A7", "------", "P"),
    "teal-direct": Look("Teal (direct)", "#D55E00", "++++", "X"),
    "ssdo-hot": Look("SSDO-hot", "#D55E00", "oooo", "h"),
    "ssdo-hybrid": Look("SSDO-hybrid", "#F0E442", "||||||", "p"),
    "ssdo-lp": Look("SSDO/LP", "#FFFFFF", "//////", "<"),
    "ssdo-lp-m": Look("SSDO/LP-m", "#FFFFFF", "xxxxxx", ">"),
    "ssdo-static": Look("SSDO/Static", "#FFFFFF", "......", "d"),
    "ssdo-literal": Look("SSDO/literal", "#FFFFFF", "------", "8"),
    "ssdo-from-last": Look("SSDO from the detours", "#56B4E9", "\\\\\\", "o"),
    "ssdo-plus-from-last": Look("SSDO+ from the detours", "#0072B2", "...", "*"),
    "lp-edge": Look("Edge LP", "#DDDDDD", "++++", "s"),
    "ssdo-plus-k1": Look("SSDO+, 1 path", "#D55E00", "//////", "v"),
    "ssdo-plus-k2": Look("SSDO+, 2 paths", "#E69F00", "xxxxxx", "s"),
    "ssdo-plus-k4": Look("SSDO+, 4 paths", "#009E73", "//////", "o"),
    "ssdo-plus-k8": Look("SSDO+, 8 paths", "#56B4E9", "xxxxxx", "D"),
    "ssdo-plus-k16": Look("SSDO+, 16 paths", "#CC79A7", "//////", "^"),
    "dote": Look("DOTE", "#009E73", "xxxxxx", "s"),
    "figret": Look("FIGRET", "#D55E00", "------", "^"),
    "predict-lp": Look("Prediction and LP", "#CC79A7", "......", "v"),
    "hedge": Look("Hedging", "#E69F00", "||||||", "D"),
    "ssdo-last": Look("SSDO+, last matrix", "#56B4E9", "......", "p"),
    "ssdo-window": Look("SSDO+, window", "#0072B2", "//////", "o"),
    "ecmp": Look("ECMP", "#999999", "||||||", "H"),
    "shortest-path": Look("Shortest path", "#555555", "", "s"),
    "even-split": Look("Even split", "#999999", "xxx", "D"),
    "dote-m-untrained": Look("DOTE-m, untrained", "#009E73", "..", "d"),
    "teal-untrained": Look("Teal, untrained", "#CC79A7", "..", "p"),
}
HEADLINE = (
    "lp-all",
    "lp-lazy",
    "lp-top",
    "pop",
    "dote-m",
    "teal",
    "teal-direct",
    "fixed-routing",
    "ssdo",
    "ssdo-plus",
)

_TOPOLOGIES = {
    "meta_pod_db": "PoD DB",
    "meta_pod_web": "PoD WEB",
    "meta_tor_db_4": "ToR DB, 4 paths",
    "meta_tor_db_all": "ToR DB, all paths",
    "meta_tor_web_4": "ToR WEB, 4 paths",
    "meta_tor_web_all": "ToR WEB, all paths",
    "uscarrier": "UsCarrier",
    "kdl": "Kdl",
    "abilene": "Abilene",
    "geant": "GEANT",
    "regular_128_permutation": "8-regular graph of 128, permutation",
    "regular_128_uniform": "8-regular graph of 128, uniform",
    "torus_12_uniform": "12×12 torus, uniform",
}


def look(method: str) -> Look:
    """Return a method's look. That of a user's own method follows from its name."""
    if method in _LOOKS:
        return _LOOKS[method]
    number = zlib.crc32(method.encode())
    hatch = ("**", "OO", "//", "++", "\\\\", "xx")[number // 7 % 6]
    return Look(method, COLOURS[number % 6], hatch, "osD^v<>"[number % 7])


def is_side_show(method: str) -> bool:
    """Say whether a method is one of ours that crowded figures leave to the tables."""
    return method in _LOOKS and method not in HEADLINE


def topology_title(name: str) -> str:
    if match := re.fullmatch(r"k([0-9]+)_([0-9]+|all)(?:_([a-z]+))?", name):
        return f"K{match[1]}, {match[2]} paths" + (f", {match[3]}" if match[3] else "")
    if match := re.fullmatch(r"meta_racks_([0-9]+)_(4|all)(_varied)?", name):
        return f"{match[1]} racks, {match[2]} paths"
    return _TOPOLOGIES.get(name, name.removeprefix("repetita/"))
