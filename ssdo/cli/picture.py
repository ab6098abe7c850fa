"""Draw a network once for each panel."""

import logging
import textwrap
import warnings
from collections import defaultdict
from collections.abc import Sequence
from typing import IO, Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection
from matplotlib.colors import LinearSegmentedColormap, ListedColormap, Normalize, TwoSlopeNorm
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

import ssdo
from ssdo.arrays import FloatArray
from ssdo.cli.layout import layout
from ssdo.cli.panels import Panel
from ssdo.cli.summary import FULL
from ssdo.formats.text.escaping import printable

_STYLE: Any = {
    "font.size": 8,
    "text.parse_math": False,
    "savefig.dpi": 170,
    "pdf.fonttype": 42,
    "svg.fonttype": "none",
}
_IDLE = "#d3d9de"
_FITS = LinearSegmentedColormap.from_list("fits", [_IDLE, "#8fbbd9", "#1c5d99"])
_OVERLOAD = LinearSegmentedColormap.from_list("overload", ["#ff9214", "#e0201b", "#7a0019"])
_LOSS = LinearSegmentedColormap.from_list("loss", [_IDLE, "#ff9214", "#e0201b", "#7a0019"])
_BOTH = ListedColormap(np.vstack([part(np.linspace(0, 1, 128)) for part in (_FITS, _OVERLOAD)]))
_LEAST_TOP = 1.25  # A slight overload should not get the darkest red.
_TITLE_LETTERS, _LEGEND_LETTERS, _NAME_LETTERS = 70, 78, 22  # in a line, before it wraps
_MOST_NAMED = 30  # nodes; a larger network names none
_MOST_NUMBERED = 8  # cables of one mark
_BACKING = {"boxstyle": "round,pad=0.1", "fc": "white", "ec": "none", "alpha": 0.8}
_RING = {"boxstyle": "round,pad=0.3,rounding_size=0.6", "fc": "white", "lw": 0.6}
_LEADER = {"arrowstyle": "-", "lw": 0.5, "shrinkA": 0, "shrinkB": 0}
_ASIDE = 0.06 * np.exp(-2j * np.pi * np.arange(7) / 12)  # as a share of the map; names are above


def draw(stream: IO[bytes], kind: str, network: ssdo.Network, panels: Sequence[Panel]) -> None:
    """Write the picture. Panels that show the same quantity share a scale."""
    logging.getLogger("fontTools").setLevel(logging.WARNING)  # it narrates every embedded font
    with mpl.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure, (places, note) = Figure(figsize=(12, 6.4), layout="constrained"), layout(network)
        for axes, panel in zip(figure.subplots(1, len(panels)), panels, strict=True):
            top = max(each.values.max(initial=0.0) for each in panels if each.scale == panel.scale)
            colours = _colours(axes, panel, top)
            _network(axes, network, places, panel, colours, top)
            _marks(axes, network, places, panel)
            axes.set_title(_wrapped(panel.title, _TITLE_LETTERS))
            axes.set_axis_off()
            axes.set_aspect("equal", "datalim")
            axes.margins(0.1)
        figure.supxlabel(note, size=7, color="0.4")
        figure.savefig(stream, format=kind, bbox_inches="tight")


def _colours(axes: Axes, panel: Panel, top: float) -> ScalarMappable:
    """Draw the scale. Blue is within the capacity, and from orange on is over it."""
    ticks = None
    if not panel.can_overload:
        colours = ScalarMappable(Normalize(0, top or 1.0), _LOSS)
    elif top <= FULL:
        colours = ScalarMappable(Normalize(0, 1), _FITS)
    else:
        top = max(top, _LEAST_TOP)
        colours = ScalarMappable(TwoSlopeNorm(FULL, 0, top), _BOTH)
        ticks = [0, 0.5, 1, (1 + top) / 2, top]
    bar = axes.figure.colorbar(colours, ax=axes, shrink=0.7, label=panel.scale)
    if ticks:
        bar.set_ticks(ticks, labels=["1 (full)" if x == 1 else f"{x:.3g}" for x in ticks])
    return colours


def _network(
    axes: Axes,
    network: ssdo.Network,
    places: FloatArray,
    panel: Panel,
    colours: ScalarMappable,
    top: float,
) -> None:
    order, is_named = np.argsort(panel.values, kind="stable"), network.n_nodes <= _MOST_NAMED
    values, segments = panel.values[order], _segments(network, places)
    heat = ((values - panel.usual) / max(top - panel.usual, 0.05 * top, 1e-300)).clip(0, 1)
    paint = colours.to_rgba(values)
    if panel.on_nodes:
        axes.add_collection(LineCollection(list(segments), colors=_IDLE, linewidths=0.9, zorder=1))
        sizes = (60 if is_named else 10) * (1 + 3 * heat)
        axes.scatter(places[order, 0], places[order, 1], s=sizes, c=paint, zorder=2)
    else:
        widths = (1.6 if is_named else 0.9) + 3 * heat**2
        lines = LineCollection(list(segments[order]), colors=paint, linewidths=widths, zorder=1)
        axes.add_collection(lines)
        axes.plot(*places.T, "o", color="0.25", ms=4 if is_named else 1.6, mew=0)
    for name, place in zip(network.names * is_named, places, strict=False):
        text = _wrapped(printable(name), _NAME_LETTERS)
        axes.annotate(text, place, (0, 7), textcoords="offset points", ha="center", bbox=_BACKING)


def _marks(axes: Axes, network: ssdo.Network, places: FloatArray, panel: Panel) -> None:
    """Number what the panel marks, and give the numbers their texts in a legend."""
    middles, keys = places if panel.on_nodes else _segments(network, places).mean(axis=1), []
    numbers = defaultdict[complex, list[str]](list)
    for rank, (text, own) in enumerate(panel.marks, 1):
        for middle in np.unique(middles[own] @ [1, 1j])[:_MOST_NUMBERED]:
            numbers[middle].append(str(rank))
        label = _wrapped(f"{rank}:  {printable(text)}", _LEGEND_LETTERS)
        keys.append(Line2D([], [], ls="", label=label))
    # A number would hide a node or a short link, so there it stands aside, away from the others.
    is_aside = panel.on_nodes or network.n_nodes > _MOST_NAMED
    steps, taken = _ASIDE * is_aside * np.ptp(places, axis=0).max(), [*numbers]
    for middle, ranks in numbers.items():
        spots = middle + steps
        taken.append(spot := spots[np.abs(spots[:, None] - taken).min(axis=1).argmax()])
        axes.annotate(
            ",".join(ranks),
            (middle.real, middle.imag),
            (spot.real, spot.imag),
            arrowprops=_LEADER if is_aside else None,
            bbox=_RING,
            ha="center",
            va="center",
            size=7,
        )
    if panel.cuts is not None and len(panel.cuts):
        ends = np.sort([network.tails[panel.cuts], network.heads[panel.cuts]], axis=0)
        crosses = 0.7 * places[ends[0]] + 0.3 * places[ends[1]]  # clear of a number in the middle
        keys += axes.plot(*crosses.T, "kx", ms=4, mew=0.8, label="demand is cut off")
    if keys:
        axes.legend(
            handles=keys,
            title=_wrapped(panel.heading, _LEGEND_LETTERS),
            alignment="left",
            loc="upper left",
            bbox_to_anchor=(0, 0),
            frameon=False,
            handlelength=0.6,
        )


def _segments(network: ssdo.Network, places: FloatArray) -> FloatArray:
    return np.stack((places[network.tails], places[network.heads]), axis=1)


def _wrapped(text: str, letters: int) -> str:
    return "\n".join(textwrap.fill(line, letters) for line in text.splitlines())
