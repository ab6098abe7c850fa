"""Draw a network twice: with its hot links, and with its worst failures."""

import logging
import warnings
from typing import IO, Any

import matplotlib as mpl
import networkx
import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from scipy.sparse import csgraph, csr_array

import ssdo
from ssdo.arrays import FloatArray, IntArray
from ssdo.cli.failure_report import Worst
from ssdo.formats.text.escaping import printable
from ssdo.objectives.catalogue import objective_named

_STYLE: Any = {
    "font.size": 8,
    "text.parse_math": False,
    "savefig.dpi": 170,
    "pdf.fonttype": 42,
    "svg.fonttype": "none",
}
_HEAT = LinearSegmentedColormap.from_list("heat", ["#c9d3dc", "#f2c14e", "#e8590c", "#7a0019"])
_MARKED, _LONGEST_NAME = 5, 44
_MOST_NAMED = 30  # nodes; a larger network names none
_MOST_RELAXED = 800  # nodes; beyond that the layout stays at its first guess
_CUT = "#0072B2"
_BACKING = {"boxstyle": "round,pad=0.1", "fc": "white", "ec": "none", "alpha": 0.8}
_RING = {"boxstyle": "circle,pad=0.18", "fc": "white", "lw": 0.6}
_LEADER = {"arrowstyle": "-", "lw": 0.5, "shrinkA": 0, "shrinkB": 0}
_LEADER_POINTS = 20  # a number stands this far from its link, which it would otherwise hide


def draw(stream: IO[bytes], kind: str, intact: ssdo.Solution, worst: list[Worst]) -> None:
    """Write the picture. `worst` is in order."""
    network, failures = intact.paths.network, [each.failure for each in worst]
    logging.getLogger("fontTools").setLevel(logging.WARNING)  # it narrates every embedded font
    with mpl.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure, places = Figure(figsize=(12, 6.4), layout="constrained"), _layout(network)
        left, right = figure.subplots(1, 2)
        label = objective_named(intact.objective).label
        left.set_title(f"Hot links of the intact network: {label} {intact.score:.4g}")
        _links(left, network, places, intact.utilization, 0.0, "utilisation, the busier way")
        busiest = np.argsort(-intact.utilization, kind="stable")[:_MARKED]
        ends = (
            map(network.names.__getitem__, (network.tails[at], network.heads[at])) for at in busiest
        )
        texts = [
            f"{intact.utilization[at]:.4g}  {' -> '.join(own)}"
            for at, own in zip(busiest, ends, strict=True)
        ]
        _legend(left, _mark(left, network, places, [np.array([at]) for at in busiest], texts))

        right.set_title(f"Worst failures, over {intact.covers}")
        _failures(right, network, places, failures, intact)
        figure.savefig(stream, format=kind)


def _failures(
    axes: Axes,
    network: ssdo.Network,
    places: FloatArray,
    failures: list[ssdo.Failure],
    intact: ssdo.Solution,
) -> None:
    number = {link: at for at, link in enumerate(network.links)}
    links = [np.array([number[link] for link in each.failed], int) for each in failures]
    harm, cuts = np.zeros(network.n_links), np.zeros(network.n_links, bool)
    for failure, own in zip(failures, links, strict=True):
        harm[own] = np.maximum(harm[own], failure.harm)
        cuts[own] |= failure.unroutable_demand > 0
    least, label = (intact.mlu, "MLU") if intact.throughput is None else (0.0, "traffic lost")
    _links(axes, network, places, harm, least, f"{label} once the link has failed")
    texts = [f"{each.harm:.4g}  {each.name}" for each in failures[:_MARKED]]
    keys = _mark(axes, network, places, links[:_MARKED], texts)
    if cuts.any():
        middles = _segments(network, places)[cuts].mean(axis=1)
        keys += axes.plot(*middles.T, "x", color=_CUT, ms=4, label="demand is cut off")
    _legend(axes, keys)


def _layout(network: ssdo.Network) -> FloatArray:
    """Place nodes so that distance follows hops: by classical scaling, then Kamada and Kawai's."""
    size = network.n_nodes
    graph = csr_array((np.ones(network.n_links), (network.tails, network.heads)), (size, size))
    hops = csgraph.shortest_path(graph, directed=False, unweighted=True)
    hops[np.isinf(hops)] = hops[np.isfinite(hops)].max() / 2 + 1
    squares = hops**2 - (hops**2).mean(axis=0)
    values, vectors = np.linalg.eigh((squares.mean(axis=1, keepdims=True) - squares) / 2)
    places = vectors[:, :-3:-1] * np.sqrt(np.abs(values[:-3:-1]))
    places += np.random.default_rng(0).normal(0, 0.1, places.shape)  # parts nodes that coincide
    if size > _MOST_RELAXED:
        return places
    distances = {node: dict(enumerate(row)) for node, row in enumerate(hops)}
    relaxed = networkx.kamada_kawai_layout(
        networkx.empty_graph(size), distances, dict(enumerate(places))
    )
    return np.array([relaxed[node] for node in range(size)])


def _segments(network: ssdo.Network, places: FloatArray) -> FloatArray:
    return np.stack((places[network.tails], places[network.heads]), axis=1)


def _links(
    axes: Axes,
    network: ssdo.Network,
    places: FloatArray,
    values: FloatArray,
    coldest: float,
    label: str,
) -> None:
    order, hottest = np.argsort(values, kind="stable"), max(values.max(), 1.01 * coldest) or 1.0
    heat = ((values[order] - coldest) / (hottest - coldest)).clip(0, 1)
    segments = list(_segments(network, places)[order])
    lines = LineCollection(segments, cmap=_HEAT, linewidths=0.9 + 2.6 * heat**2, zorder=1)
    lines.set(array=values[order], clim=(coldest, hottest))
    axes.add_collection(lines)
    is_named = network.n_nodes <= _MOST_NAMED
    axes.plot(*places.T, "o", color="0.25", ms=4 if is_named else 1.4)
    for name, place in zip(network.names * is_named, places, strict=False):
        text = printable(name)[:_LONGEST_NAME]
        axes.annotate(text, place, (0, 6), textcoords="offset points", ha="center", bbox=_BACKING)
    axes.set_axis_off()
    axes.set_aspect("equal", "datalim")
    axes.margins(0.08)
    axes.figure.colorbar(lines, ax=axes, label=label, shrink=0.6)


def _mark(
    axes: Axes, network: ssdo.Network, places: FloatArray, links: list[IntArray], texts: list[str]
) -> list[Line2D]:
    """Number each set of `links`, and return the keys that give the numbers their `texts`."""
    segments, keys = _segments(network, places), []
    for rank, (own, text) in enumerate(zip(links, texts, strict=True), 1):
        cables = {frozenset(network.links[link]): link for link in own}
        turn = _LEADER_POINTS * np.exp(2j * np.pi * rank / _MARKED)  # so that neighbours all show
        for middle in segments[list(cables.values())].mean(axis=1):
            axes.annotate(
                str(rank),
                middle,
                (turn.real, turn.imag),
                textcoords="offset points",
                arrowprops=_LEADER,
                bbox=_RING,
                ha="center",
                va="center",
                size=7,
            )
        keys.append(Line2D([], [], ls="", label=f"{rank}:  {printable(text)[:_LONGEST_NAME]}"))
    return keys


def _legend(axes: Axes, keys: list[Line2D]) -> None:
    axes.legend(handles=keys, loc="upper left", bbox_to_anchor=(0, 0), frameon=False)
