"""Tables and paragraphs of text, and their Markdown. Whatever a cell holds stays text."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from ssdo.formats.text.escaping import printable


def markdown_text(text: str) -> str:
    return re.sub(r"([\\`*_\[\]<>|&~$#!])", r"\\\1", printable(text))


class Cell(str):
    """A cell's text, with what its table must know about it."""

    notes: tuple[str, ...] = ()  # the caption's sentences on its marks
    brief: str | None = None  # a shorter text for print
    brief_note: str | None = None  # and the sentence that explains it
    score: float | None = None  # of a figure that competes with others; the least is best
    figure: str = ""  # that score as it is shown, by which two cells tie
    is_best: bool = False


def mark_best(cells: Sequence[str]) -> None:
    """Mark the cells that show the least score, if there is more than one score."""
    scored = [(each.score, each) for each in cells if isinstance(each, Cell)]
    ranked = sorted((score, each) for score, each in scored if score is not None)
    for _, each in ranked if len(ranked) > 1 else ():
        each.is_best = each.figure == ranked[0][1].figure


@dataclass
class Table:
    """A row of one cell, in a table of more columns, is the heading of the rows below it."""

    name: str
    caption: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]

    def __post_init__(self) -> None:
        notes = dict.fromkeys(note for cell in self.cells() for note in cell.notes)
        self.caption = " ".join([self.caption, *(x for x in notes if x not in self.caption)])

    def cells(self) -> list[Cell]:
        return [cell for row in self.rows for cell in row if isinstance(cell, Cell)]

    def is_heading(self, row: Sequence[str]) -> bool:
        return len(row) == 1 < len(self.header)

    def transposed(self, corner: str) -> "Table":
        """Return the table with its rows as columns, and `corner` as its first heading."""
        header, *rows = zip([corner, *self.header[1:]], *self.rows, strict=True)
        return Table(self.name, self.caption, header, rows)

    def with_times(self, times: "Table") -> "Table":
        """Return the table with each figure's time after it, if `times` has the same shape."""
        if (list(times.header), len(times.rows)) != (list(self.header), len(self.rows)):
            return self
        rows = [
            [x if x == y else f"{x} in {y}" for x, y in zip(own, its, strict=True)]
            for own, its in zip(self.rows, times.rows, strict=True)
        ]
        return Table(self.name, f"{self.caption} Times are medians.", self.header, rows)

    def markdown(self) -> str:
        lines = [
            f"**{markdown_text(row[0])}**" + " |" * (len(self.header) - 1)
            if self.is_heading(row)
            else " | ".join(map(markdown_text, row))
            for row in (self.header, *self.rows)
        ]
        lines.insert(1, " | ".join(["---"] * len(self.header)))
        return markdown_text(self.caption) + "\n\n" + "".join(f"| {line} |\n" for line in lines)


@dataclass(frozen=True)
class Remarks:
    """Sentences of a report, each under a few words that lead into it."""

    points: Sequence[tuple[str, str]]
    is_list: bool = True

    def markdown(self) -> str:
        lines = [f"**{markdown_text(lead)}** {markdown_text(text)}" for lead, text in self.points]
        return "\n".join(f"- {line}" for line in lines) if self.is_list else "\n\n".join(lines)
