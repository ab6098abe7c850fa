import io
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
