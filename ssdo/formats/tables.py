"""The formats that are tables of links or demands, however they are written."""

import ast
import re
from collections.abc import Callable, Iterator
from typing import Any

from ssdo.formats.recognition import format_of
from ssdo.formats.stacked import pyntm_table, section_of
from ssdo.formats.text.delimited import delimited_table
from ssdo.formats.text.headings import meaning_of, role_of
from ssdo.formats.text.source import Source
from ssdo.formats.text.table import Table, is_header

TABLES = ("CSV", "workbook", "NetworkX edge list", "pyNTM")

_LONGEST_EDGE = 2**16  # characters
_SHEET_NAMES = {
    "capacity": {"links", "link", "edges", "network", "topology", "circuits", "capacity"},
    "demand": {"demands", "demand", "traffic", "matrix", "tm", "flows", "trace"},
}


def table_of(source: Source, amount: str) -> Table:
    """Return the file's table whose `amount` is "capacity", or else "demand"."""
    if source.account.format == "workbook":
        from ssdo.formats.text.workbook import sheet_table  # openpyxl is slow to import

        choice = "network_sheet" if amount == "capacity" else "demand_sheet"
        return sheet_table(source, choice, lambda name, table: _fitness(name, table, amount))
    if source.account.format == "pyNTM":
        return pyntm_table(source, amount)
    if source.account.format == "NetworkX edge list":
        return Table.of_records(source, list(_edges(source)))
    return section_of(delimited_table(source), amount)


def plain_table(source: Source, fits: Callable[[Table], bool], cure: str) -> Table:
    """Return a CSV file's table, or the sheet of a workbook that `fits`."""
    if (kind := format_of(source)) == "workbook":
        from ssdo.formats.text.workbook import sheet_table  # openpyxl is slow to import

        return sheet_table(source, None, lambda _, table: fits(table))
    if kind != "CSV":
        raise source.error(None, f"its format is {kind}; {cure}")
    return delimited_table(source)


def _fitness(name: str, table: Table, amount: str) -> int:
    """Return 1 for a sheet that says it holds `amount`, -1 if it says the other, and else 0."""
    headings = [cell for row in table.sample[:20] if is_header(row) for cell in row.cells]
    said = {role for role, words in _SHEET_NAMES.items() if meaning_of(name).words & words}
    said = said or {role for role in _SHEET_NAMES if role in map(role_of, headings)}
    return 1 if amount in said else -len(said)


def _edges(source: Source) -> Iterator[tuple[int, dict[str, Any]]]:
    """Yield the lines of `networkx.write_edgelist`, such as `A B {'capacity': 10}`."""
    source.require_small()
    begun = False
    for line, text in source.filled_lines():
        names, brace, data = text.partition("{")
        if not (begun := begun or bool(brace)):
            source.account.leave_out("the title", line)
            continue
        if len(text) > _LONGEST_EDGE:
            raise source.error(line, f"past the limit of {_LONGEST_EDGE:,} characters; shorten it")
        names = names.rstrip(" ")
        if names[-1:] in ("\t", ",", ";", "|"):
            ends = names[:-1].split(names[-1])
        else:
            ends = re.findall(r"\([^()]*\)|\S+", names)
        if len(ends) != 2:
            cause = "this is not two nodes and their attributes; if names hold spaces, write the"
            raise source.error(line, f"{cause} file with delimiter=','")
        yield line, _attributes(source, line, brace + data) | {"source": ends[0], "target": ends[1]}


def _attributes(source: Source, line: int, text: str) -> dict[str, Any]:
    # NumPy's scalars and infinity print as code, not as literals.
    text = re.sub(r"(?<=: )(?:np\.\w+\(([^()]*)\)|(inf|nan)\b)", _literal, text)
    try:
        found = ast.literal_eval(text or "{}")
        return {str(key): value for key, value in found.items()}
    except (ValueError, SyntaxError, TypeError, AttributeError, RecursionError, MemoryError):
        cause = "the attributes are not plain values; write them like {'capacity': 10}"
        raise source.error(line, cause) from None


def _literal(match: re.Match[str]) -> str:
    text = match[1] or match[2] or ""
    return repr(text) if text in ("inf", "nan") else text
