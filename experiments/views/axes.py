"""What every figure needs: a legend that fits, plain ticks, and panels."""

import re
import textwrap
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import (
    FixedLocator,
    FuncFormatter,
    LogLocator,
    MaxNLocator,
    NullFormatter,
    NullLocator,
)

from experiments.views.style import COLUMN, PAGE
from ssdo.formats.text.escaping import printable

_LETTERS_AN_INCH = 18  # at the figures' size of type
LINE = 0.115  # inches, of a line of that type


@dataclass(frozen=True)
class Plot:
    name: str
    caption: str
    figure: Figure


def wrapped(text: str, inches: float) -> str:
    """Break `text` into lines no wider than `inches`, first at a comma or a bracket."""
    letters = max(int(inches * _LETTERS_AN_INCH), 8)
    lines = [printable(line) for line in text.split("\n")]
    parts = (
        x
        for line in lines
        for x in (re.split(r"(?<=,) | (?=\()", line, maxsplit=1) if len(line) > letters else [line])
    )
    return "\n".join(line for part in parts for line in textwrap.wrap(part, letters))


def panels(count: int, across: int, height: float, **options: Any) -> tuple[Figure, list[Axes]]:
    """Return a figure of `count` panels, each `height` inches high. One fits a column."""
    across = min(count, across)
    down = -(-count // across)
    across = -(-count // down)
    figure = Figure(figsize=(PAGE if across > 1 else COLUMN, height * down))
    return figure, [figure.add_subplot(down, across, at + 1, **options) for at in range(count)]


def set_title(axes: Axes, text: str) -> None:
    """Give a panel a title that is no wider than itself."""
    place = axes.get_subplotspec()
    across = place.get_geometry()[1] if place else 1
    axes.set_title(wrapped(text, (PAGE if across > 1 else COLUMN) / across - 0.3))


def plain_log_ticks(axis: Axis, most: int = 6) -> None:
    """Label a log axis with ordinary numbers, however narrow its range, and always with 1."""
    low, high = axis.get_view_interval()
    if high / low < 6:
        axis.set_major_locator(MaxNLocator(most, steps=[1, 2, 5, 10]))
        axis.set_minor_locator(NullLocator())
    else:
        steps = (1, 2, 5) if high / low < (200 if most > 4 else 40) else (1,)
        axis.set_major_locator(LogLocator(subs=steps, numticks=2 * most))
    if low <= 1 <= high:
        room = (high / low) ** (0.42 / most)  # that a label takes
        ticks = (tick for tick in axis.get_majorticklocs() if low <= tick <= high)
        clear = [tick for tick in ticks if not 1 / room < tick < room]
        axis.set_major_locator(FixedLocator(sorted([1.0, *clear])))
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    axis.set_minor_formatter(NullFormatter())


def top_legend(figure: Figure, keys: Mapping[str, Artist]) -> None:
    """Add a legend that reads across, in as few lines as fit. The figure grows to hold it."""
    width, height = figure.get_size_inches()
    entries = [(key, wrapped(title, width - 0.6)) for title, key in keys.items()]
    for lines in range(1, len(entries) + 1):
        columns = -(-len(entries) // lines)
        # Matplotlib fills a legend column by column.
        handles, titles = zip(
            *(x for at in range(columns) for x in entries[at::columns]), strict=True
        )
        legend = figure.legend(
            handles,
            titles,
            loc="outside upper center",
            ncols=columns,
            columnspacing=1.0,
            handlelength=1.4,
            handletextpad=0.3,
        )
        box = legend.get_window_extent()
        if columns == 1 or box.width / figure.dpi < width - 0.1:
            figure.set_size_inches(width, height + box.height / figure.dpi)
            return
        legend.remove()
