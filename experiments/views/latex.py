"""Write a table as LaTeX that fits a two-column article, and needs only the package booktabs."""

import re
import textwrap
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from experiments.views.tables import Cell, Table
from ssdo.formats.text.escaping import printable

_COMMANDS = {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",
    "×": r"$\times$",
    "≥": r"$\geq$",
    "≤": r"$\leq$",
    "±": r"$\pm$",
    "†": r"$\dagger$",
    "‡": r"$\ddagger$",
    "§": r"\S{}",
    "¶": r"\P{}",
    "ˢ": r"\textsuperscript{s}",
    "ⁿ": r"\textsuperscript{n}",
    "–": "--",
} | {sign: f"\\{sign}" for sign in "&%$#_{}"}
_FOOTNOTES = {
    " (synthetic)": ("ˢ", "Synthetic traffic."),
    " (synthetic noise)": ("ⁿ", "Traffic is synthetic noise around a measured matrix."),
}
_COLUMN, _PAGE, _GAP = 229.0, 469.0, 8.0  # points: the article class's widths, and between columns
# Points to the em. Computer Modern is wider, for its size, the smaller it is.
_SIZES = {"small": 9.25, "footnotesize": 8.5, "scriptsize": 8.0}
_EMS = {
    **dict.fromkeys(" .,:;'!ijlf[]", 0.31),
    **dict.fromkeys("()-rstIˢⁿ", 0.39),
    **dict.fromkeys("×±≥≤+=<>%&@#mw", 0.81),
    **dict.fromkeys("MW", 1.0),
}
_BOLD = 1.15
_HEADING_LETTERS = 10  # on a line of a heading, unless its column is wider anyway
_NARROWEST_TEXT = 9.0  # ems, to which a column of long texts may be wrapped
_ROWS_ON_A_PAGE = 40  # with room for a caption and headings
_BETWEEN = "\n\\par\\medskip\n"


class _Layout(NamedTuple):
    is_wide: bool
    size: str
    most_ems: float  # of a cell, beyond which it wraps
    parts: list[list[int]]  # the columns of each tabular, where one cannot hold them all


def latex_text(text: str) -> str:
    return "".join(_COMMANDS.get(sign, sign) for sign in printable(text))


def latex(table: Table) -> str:
    """Return a `table`, or a `table*` if one column is too narrow, labelled `tab:NAME`.

    A table wider than the page comes in parts, each a float of its own if they are tall.
    """
    body = [row for row in table.rows if not table.is_heading(row)]
    columns = [[row[at] for row in body] for at in range(len(table.header))]
    headings = [_stacked(*each) for each in zip(table.header, columns, strict=True)]
    layout = _layout(headings, columns)
    kind, label = "table" + "*" * layout.is_wide, re.sub(r"[^A-Za-z0-9_-]", "-", table.name)
    sides = ["r" if at and _holds_figures(column) else "l" for at, column in enumerate(columns)]
    tabulars = ["\n".join(_tabular(table, headings, sides, layout, own)) for own in layout.parts]
    is_tall = len(tabulars) * len(table.rows) > _ROWS_ON_A_PAGE
    lines = []
    for number, content in enumerate(tabulars if is_tall else [_BETWEEN.join(tabulars)], 1):
        continued = rf"Table~\ref{{tab:{label}}}, continued."
        lines += [
            rf"\begin{{{kind}}}\setlength{{\belowcaptionskip}}{{4pt}}",
            rf"\caption{{{continued if number > 1 else latex_text(_caption(table))}}}",
            rf"\label{{tab:{label}{f'-{number}' * (number > 1)}}}",
            rf"\centering\{layout.size}\setlength{{\tabcolsep}}{{{_GAP / 2:g}pt}}",
            content,
            rf"\end{{{kind}}}",
        ]
    return "\n".join(lines) + "\n"


def _caption(table: Table) -> str:
    cells, texts = table.cells(), [text for row in (table.header, *table.rows) for text in row]
    notes = ["The best is in bold."] * any(cell.is_best for cell in cells)
    notes += dict.fromkeys(cell.brief_note for cell in cells if cell.brief_note)
    notes += [sign + note for long, (sign, note) in _FOOTNOTES.items() if long in "\n".join(texts)]
    return " ".join([table.caption, *notes])


def _brief(text: str) -> str:
    text = getattr(text, "brief", None) or text
    for long, (sign, _) in _FOOTNOTES.items():
        text = text.replace(long, sign)
    return text


def _stacked(heading: str, column: Sequence[str]) -> list[str]:
    """Return the lines of a heading. They break at its commas, and then to suit the column."""
    letters = max([_HEADING_LETTERS, *(min(len(_brief(cell)), 20) for cell in column)])
    return [
        line
        for part in _brief(heading).split(", ")
        for line in textwrap.wrap(part, letters, break_long_words=False, break_on_hyphens=False)
    ]


def _ems(text: str) -> float:
    width = sum(_EMS.get(sign, 0.73 if sign.isupper() else 0.52) for sign in _brief(text))
    return width * (_BOLD if getattr(text, "is_best", False) else 1)


def _wraps(text: str) -> bool:
    """Words may go over several lines, and a figure with its interval may not."""
    return not isinstance(text, Cell) and " " in text


def _holds_figures(column: Sequence[str]) -> bool:
    figures = (isinstance(x, Cell) or re.fullmatch(r"[^a-zA-Z]*( m?s| MB|all)?", x) for x in column)
    return all(figures)


def _layout(headings: list[list[str]], columns: list[list[str]]) -> _Layout:
    """Return the first that fits: in a column, across the page, with texts wrapped, or in parts."""

    def widths(size: str, most_ems: float) -> list[float]:
        cells = ([min(_ems(x), most_ems) if _wraps(x) else _ems(x) for x in c] for c in columns)
        return [
            _SIZES[size] * max([0.0, *map(_ems, lines), *own]) + _GAP
            for lines, own in zip(headings, cells, strict=True)
        ]

    every, whole = list(range(len(columns))), float("inf")
    tries = [(is_wide, size, whole) for is_wide in (False, True) for size in list(_SIZES)[:2]]
    tries += [(True, "footnotesize", float(ems)) for ems in range(40, int(_NARROWEST_TEXT) - 1, -1)]
    tries += [(True, "scriptsize", ems) for ems in (whole, _NARROWEST_TEXT)]
    for is_wide, size, most_ems in tries:
        if sum(widths(size, most_ems)) - _GAP <= (_PAGE if is_wide else _COLUMN):
            return _Layout(is_wide, size, most_ems, [every])
    # Each part repeats the one or two columns that name a row.
    names = [0] if len(set(columns[0])) == len(columns[0]) else [0, 1]
    needed, parts = widths("footnotesize", 2 * _NARROWEST_TEXT), [[*names]]
    for at in every[len(names) :]:
        if parts[-1] != names and sum(needed[each] for each in (*parts[-1], at)) - _GAP > _PAGE:
            parts.append([*names])
        parts[-1].append(at)
    return _Layout(True, "footnotesize", 2 * _NARROWEST_TEXT, parts)


def _tabular(
    table: Table, headings: list[list[str]], sides: list[str], layout: _Layout, part: list[int]
) -> Iterator[str]:
    def heading(at: int) -> str:
        lines = r"\\".join(latex_text(line) + r"\strut" for line in headings[at])
        plain = latex_text(" ".join(headings[at]))
        return rf"\shortstack[{sides[at]}]{{{lines}}}" if len(headings[at]) > 1 else plain

    def cell(text: str) -> str:
        shown = latex_text(_brief(text))
        if _wraps(text) and _ems(text) > layout.most_ems:
            points = layout.most_ems * _SIZES[layout.size]
            return rf"\parbox[t]{{{points:.0f}pt}}{{\raggedright {shown}\strut}}"
        return rf"\textbf{{{shown}}}" if getattr(text, "is_best", False) else shown

    yield rf"\begin{{tabular}}{{@{{}}{''.join(sides[at] for at in part)}@{{}}}}"
    yield from (r"\toprule", " & ".join(map(heading, part)) + r" \\", r"\midrule")
    for number, row in enumerate(table.rows):
        if table.is_heading(row):
            yield from [r"\addlinespace"] * bool(number)
            yield rf"\multicolumn{{{len(part)}}}{{@{{}}l}}{{\emph{{{latex_text(row[0])}}}}} \\"
        else:
            yield " & ".join(cell(row[at]) for at in part) + r" \\"
    yield from (r"\bottomrule", r"\end{tabular}")
