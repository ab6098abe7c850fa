"""How methods and topologies are named and drawn, the same in every figure."""

import contextlib
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextvars import ContextVar
from typing import NamedTuple

from ssdo.problems.base import Objective
from ssdo.problems.catalogue import OBJECTIVES, objective_named

COLUMN, PAGE = 3.33, 7.0  # inches, in a two-column paper

STYLE = {
    "font.size": 7,
    "axes.titlesize": 7.5,
    "legend.fontsize": 7,
    "legend.frameon": False,
    "pdf.fonttype": 42,
    "savefig.dpi": 130,
    "text.parse_math": False,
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
    marker: str


class Quantity(NamedTuple):
    """A metric or an objective, as a run's record describes it."""

    name: str
    label: str
    maximises: bool = False
    may_drop: bool = False


class Naming(NamedTuple):
    """What one report calls things, where that is not as usual."""

    looks: Mapping[str, Look] = {}
    topologies: Mapping[str, str] = {}
    chosen_methods: Sequence[str] = ()  # by the user, whose choice and order every figure keeps
    objectives: Mapping[str, Quantity] = {}


# Okabe and Ito's colours, which the paper's methods have, and then Paul Tol's.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#777777")
SPARE_COLOURS = (
    *("#882255", "#D55E00", "#332288", "#44AA99", "#999933", "#AA4499", "#117733"),
    *("#CC6677", "#663333", "#EE3377", "#33BBEE", "#BBCC33", "#225555", "#FFAABB"),
)
LOOKS = {
    "ssdo-plus": Look("SSDO+", "#0072B2", "*"),
    "ssdo": Look("SSDO", "#56B4E9", "o"),
    "lp-all": Look("LP-all", "#BBBBBB", "s"),
    "lp-top": Look("LP-top", "#DDCC33", "v"),
    "pop": Look("POP", "#E69F00", "^"),
    "dote-m": Look("DOTE-m", "#009E73", "D"),
    "teal": Look("Teal", "#CC79A7", "P"),
    "harp": Look("HARP", "#D55E00", "X"),
    "lp-lazy": Look("LP-lazy", "#777777", "8"),
    "lp-lazy-loose": Look("LP-lazy, to the gap", "#555555", "8"),
    "lp-top-lazy": Look("LP-top-lazy", "#EEE8AA", "v"),
    "pop-lazy": Look("POP-lazy", "#FFC88A", "^"),
    "fixed-routing": Look("Fixed routing", "#999933", "d"),
    "teal-direct": Look("Teal (direct)", "#882255", "X"),
    "ssdo-hot": Look("SSDO-hot", "#332288", "h"),
    "ssdo-hybrid": Look("SSDO-hybrid", "#AA4499", "p"),
    "ssdo-lp": Look("SSDO/LP", "#44AA99", "<"),
    "ssdo-lp-m": Look("SSDO/LP-m", "#117733", ">"),
    "ssdo-static": Look("SSDO/Static", "#CC6677", "d"),
    "ssdo-authors": Look("SSDO/authors", "#D55E00", "o"),
    "ssdo-literal": Look("SSDO/literal", "#BBCCEE", "8"),
    "ssdo-from-last": Look("SSDO from the detours", "#33BBEE", "o"),
    "ssdo-plus-from-last": Look("SSDO+ from the detours", "#225555", "*"),
    "lp-edge": Look("Edge LP", "#DDDDDD", "s"),
    "highs-simplex": Look("LP-all, simplex", "#DDDDDD", "s"),
    "k-shortest": Look("SSDO+ on k paths", "#009E73", "o"),
    "lp-prefer": Look("LP with a preference", "#BBBBBB", "s"),
    "lp-window": Look("Rolling LP", "#BBBBBB", "s"),
    "dote": Look("DOTE", "#009E73", "s"),
    "figret": Look("FIGRET", "#D55E00", "^"),
    "predict-lp": Look("Prediction and LP", "#CC79A7", "v"),
    "hedge": Look("Hedging", "#E69F00", "D"),
    "ssdo-last": Look("SSDO+, last matrix", "#56B4E9", "p"),
    "ssdo-window": Look("SSDO+, window", "#0072B2", "o"),
    "ssdo-plus-weights": Look("SSDO+, search", "#0072B2", "*"),
    "milp": Look("MILP", "#BBBBBB", "s"),
    "ssdo-plus-short": Look("SSDO+, short", "#009E73", "o"),
    "ssdo-plus-steady": Look("SSDO+, steady", "#D55E00", "o"),
    "ssdo-plus-follow": Look("SSDO+, hot", "#56B4E9", "p"),
    "ecmp": Look("ECMP", "#333333", "H"),
    "igp-ecmp": Look("IGP with ECMP", "#5C4B8C", "8"),
    "shortest-path": Look("Shortest path", "#8C564B", "s"),
    "even-split": Look("Even split", "#999999", "D"),
    "dote-m-untrained": Look("DOTE-m, untrained", "#A6DCC8", "d"),
    "teal-untrained": Look("Teal, untrained", "#F0CFE1", "p"),
}

_TOPOLOGIES = {
    "meta_pod_db": "PoD DB",
    "meta_pod_web": "PoD WEB",
    "meta_tor_db_4": "ToR DB, 4 paths",
    "meta_tor_db_all": "ToR DB, all paths",
    "meta_tor_web_4": "ToR WEB, 4 paths",
    "meta_tor_web_all": "ToR WEB, all paths",
    "uscarrier": "UsCarrier",
    "kdl": "Kdl",
    "b4": "B4",
    "uscarrier_disjoint": "UsCarrier, disjoint paths",
    "kdl_disjoint": "Kdl, disjoint paths",
    "kdl_disjoint_2": "Kdl, 2 disjoint paths",
    "coflow_150_4": "Coflows, 4 paths",
    "coflow_150_all": "Coflows, all paths",
    "rf1239_disjoint": "rf1239, disjoint paths",
    "abilene": "Abilene",
    "geant": "GEANT",
    "regular_128_permutation": "8-regular graph of 128, permutation",
    "regular_128_uniform": "8-regular graph of 128, uniform",
    "torus_12_uniform": "12×12 torus, uniform",
    "regular_512_permutation": "12-regular graph of 512, permutation",
    "regular_512_uniform": "12-regular graph of 512, uniform",
    "mesh_28_permutation": "K28 of mixed speeds, permutation",
    "kdl_extra_hops": "Kdl, 2 extra hops",
    "kdl_lengths": "Kdl with random lengths",
    "asn2k_all": "ASN2k",
    "grid_50_sparse": "50×50 grid",
    "grid_110_sparse": "110×110 grid",
    "k155_noisy_jobs": "K155, jobs with noise",
    "k367_noisy_jobs": "K367, jobs with noise",
    "meta_racks_324_noisy": "324 racks with noise",
    "chords_3000_sparse": "Ring of 3,000 with chords, sparse",
    **{
        f"unequal_155_{traffic}": f"K155 of unequal speeds, {traffic}"
        for traffic in ("permutation", "jobs", "uniform")
    },
}


_NAMING = ContextVar("naming", default=Naming())  # noqa: B039 - a tuple that nothing changes


@contextlib.contextmanager
def named_by(naming: Naming) -> Iterator[None]:
    """Apply `naming` to all that is drawn inside, as `rc_context` applies a style."""
    token = _NAMING.set(naming)
    try:
        yield
    finally:
        _NAMING.reset(token)


def naming() -> Naming:
    return _NAMING.get()


def look(method: str) -> Look:
    return naming().looks.get(method) or LOOKS.get(method) or Look(method, SPARE_COLOURS[0], "o")


def objective_of(name: str) -> Objective | Quantity:
    """One of the user's own is known only from the record."""
    ours = {each.name: each for each in OBJECTIVES}
    return ours.get(name) or naming().objectives.get(name) or objective_named(name)


def untagged(name: str) -> str:
    """Return a name without what a merge has added to set it apart.

    >>> untagged("pop [method.pop.groups=3]")
    'pop'
    """
    return name.partition(" [")[0]


def in_order(methods: Iterable[str]) -> list[str]:
    """Return each of `methods` once: in the user's order if there is one, or else as they come."""
    present = dict.fromkeys(methods)
    return list(dict.fromkeys([*(x for x in naming().chosen_methods if x in present), *present]))


def topology_title(name: str) -> str:
    if name in naming().topologies:
        return naming().topologies[name]
    if (base := untagged(name)) != name:
        return topology_title(base) + name.removeprefix(base)
    if name.endswith("_varied") and not name.startswith("meta_racks"):
        return f"{topology_title(name.removesuffix('_varied'))}, varied"
    if name.endswith("_bursty"):
        return f"{topology_title(name.removesuffix('_bursty'))}, bursty"
    if match := re.fullmatch(r"k([0-9]+)_([0-9]+|all)(?:_([a-z]+))?", name):
        return f"K{match[1]}, {match[2]} paths" + (f", {match[3]}" if match[3] else "")
    if match := re.fullmatch(r"meta_racks_([0-9]+)_(4|all)(_spread)?(_varied)?", name):
        return f"{match[1]} racks, {match[2]}{' spread' * bool(match[3])} paths"
    return _TOPOLOGIES.get(name, name.removeprefix("repetita/"))
