import io
import re
import zipfile
from datetime import date, time

import openpyxl
import pytest

from tests.ssdo.formats.triangle import TWO_WAY, links, refused, sent
from tests.ssdo.formats.writers import workbook

LINKS = [("source", "target", "capacity"), ("A", "B", 10), ("B", "C", 20), ("A", "C", 30)]


def demands(value):
    return [("src", "dst", "demand"), ("A", "C", value)]


def test_each_reader_finds_its_sheet(tmp_path):
    content = workbook(About=[["Links and traffic"]], One=demands(20), Two=LINKS)
    assert links(tmp_path, content) == TWO_WAY and sent(tmp_path, content) == [20]


def test_several_sheets_could_be_meant(tmp_path):
    content = workbook(Links=LINKS, Jan=demands(20), Feb=demands(40))
    with refused("'Jan', 'Feb' could be meant.*--demand-sheet"):
        sent(tmp_path, content)
    assert sent(tmp_path, content, demand_sheet="feb") == [40]
    with refused("no such sheet"):
        sent(tmp_path, content, demand_sheet="Mar")


@pytest.mark.parametrize(
    ("cell", "cause"), [("#DIV/0!", "'#DIV/0!' is not a number"), ("=1+1", "D2 has a formula")]
)
def test_a_cell_with_no_value_is_not_a_zero(tmp_path, cell, cause):
    rows = [(None, "A", "B", "C"), ("A", 0, 0, cell), ("B", 0, 0, 0), ("C", 0, 0, 0)]
    with refused(f"line 2.*{cause}"):
        sent(tmp_path, workbook(Sheet=rows))


def test_numbers_have_no_decimal_mark_to_doubt(tmp_path):
    rows = [*demands(1.125), ("A", "C", "0,5")]
    assert sent(tmp_path, workbook(Sheet=rows)) == [1.625]


def test_dates_and_times_of_day(tmp_path):
    rows = [("date", "time", "src", "dst", "bytes")]
    rows += [(date(2024, 2, 1), time(10, minute), "A", "C", 20 + minute) for minute in (0, 5)]
    assert sent(tmp_path, workbook(Sheet=rows), interval=300) == [20, 25]


def test_a_unit_that_only_the_cells_format_shows(tmp_path):
    book, stream = openpyxl.load_workbook(io.BytesIO(workbook(Sheet=LINKS))), io.BytesIO()
    for cell, unit in zip(("C2", "C3", "C4"), ("Mbps", "Gbps", "Gbps"), strict=True):
        book.active[cell].number_format = f'#,##0 "{unit}"'
    book.save(stream)
    found = links(tmp_path, stream.getvalue())
    assert [found["A", "B"], found["B", "C"]] == pytest.approx([10e6, 20e9])


def formatted(rows, number_format):
    """Return a workbook whose third column has this format."""
    book, stream = openpyxl.load_workbook(io.BytesIO(workbook(Sheet=rows))), io.BytesIO()
    for cell in book.active["C"][1:]:
        cell.number_format = number_format
    book.save(stream)
    return stream.getvalue()


@pytest.mark.parametrize(
    ("value", "number_format"),
    [
        (1e10, '0.0,,," Gbps"'),
        (1e10, '#,##0,,"Mbit/s";[Red]-#,##0,,"Mbit/s"'),
        (1e4, r"0,\ \G\b\p\s"),
        (1e10, '0,,,.0"G"'),
        (10, 'General" Gbps"'),
        (10, '_(* #,##0.0" Gbps"_)'),
        (1e10, '[>=1000000000]0.0,,," Gbps";[>=1000000]0.0,," Mbps";0" bps"'),
        (1e4, '[>=100000]0.0,," Tbps";0" Mbps"'),
    ],
)
def test_a_format_that_scales_the_number_to_its_unit(tmp_path, value, number_format):
    content = formatted([LINKS[0], ("A", "B", value)], number_format)
    assert links(tmp_path, content)["A", "B"] == pytest.approx(1e10)


def test_a_format_that_scales_and_shows_no_unit(tmp_path):
    assert links(tmp_path, formatted(LINKS, "0,,,")) == TWO_WAY
    rows = [("source", "target", "capacity (Mbps)"), *LINKS[1:]]
    assert links(tmp_path, formatted(rows, '0.0,"K"')) == TWO_WAY
    with refused("line 2.*either figure could be in Mbps.*--capacity-unit"):
        links(tmp_path, formatted(rows, "0,,"))
    assert links(tmp_path, formatted(rows, "0,,"), capacity_unit="bit/s") == TWO_WAY


@pytest.mark.parametrize("number_format", ["0%", '"$"#,##0.00', "#,##0 [$€-407]"])
def test_a_percentage_or_a_price_is_no_demand(tmp_path, number_format):
    with refused("shown as a percentage or a price"):
        sent(tmp_path, formatted(demands(0.8), number_format))
    rows = [("src", "dst", "load", "Mbps"), ("A", "C", 0.8, 20)]
    assert sent(tmp_path, formatted(rows, number_format)) == [20]


def stored(rows, *values):
    """Return a workbook whose formulas have these values, and that asks to be calculated."""
    source, stream = zipfile.ZipFile(io.BytesIO(workbook(Sheet=rows))), io.BytesIO()
    assert b'fullCalcOnLoad="1"' in source.read("xl/workbook.xml")
    rest = iter(values)
    with zipfile.ZipFile(stream, "w") as copy:
        for name in source.namelist():
            part = re.sub(
                rb"<v ?/>|<v></v>", lambda _: b"<v>%d</v>" % next(rest), source.read(name)
            )
            copy.writestr(name, part)
    return stream.getvalue()


def test_formulas_that_are_stored_as_zero(tmp_path):
    matrix = [(None, "A", "B", "C"), ("A", 0, 0, "=4*5"), ("B", 0, 0, 0), ("C", 0, 0, 0)]
    for rows in demands("=4*5"), matrix:
        with refused("line 2: cell [CD]2 has a formula and no value"):
            sent(tmp_path, stored(rows, 0))
        assert sent(tmp_path, stored(rows, 20)) == [20]
    with refused("line 2.*cell C2 has a formula"):
        links(tmp_path, stored([LINKS[0], ("A", "B", "=2*5"), *LINKS[2:]], 0))
    assert sent(tmp_path, stored([*demands("=4*5"), ("A", "C", "=1-1")], 20, 0)) == [20]
    assert sent(tmp_path, stored([*demands(20), ("Total", None, "=SUM(C2:C2)")], 0)) == [20]
