"""A trace is never summed into one matrix, and a time is read only if it has one meaning."""

import pytest

from ssdo.formats.text.source import Source
from tests.ssdo.formats.triangle import refused, sent


def trace(headings, first, second, amount="bytes"):
    return f"{headings},src,dst,{amount}\n{first},A,C,20\n{second},A,C,40\n"


@pytest.mark.parametrize(
    ("headings", "first", "second", "interval"),
    [
        ("date", "12/03/2024", "13/03/2024", 86400),
        ("date", "2/29/24", "3/1/24", 86400),
        ("date", '"Jan 31, 2024"', "01-Feb-2024", 86400),
        ("day", 20240131, 20240201, 86400),
        ("date", 2024013023, 2024013100, 3600),
        ("time", "20240130-1000", "20240130-1005", 300),
        ("time", "3/15/2024 12:55 PM", "3/15/2024 1:00 PM", 300),
        ("time", "2024-01-30 10:00:00 UTC", "2024-01-30 11:05:00 +0100", 300),
        ("time (min)", 0, 5, 300),
        ("time", 36000, 36300, 300),
        ("time", "10:00", "10:05", 300),
        ("hour", 0, 1, 3600),
        ("start,end", "0,900", "300,900", 300),
        ("date,hour", "2024-01-30,23", "2024-01-31,0", 3600),
        ("date,hour", "2024-01-30 00:00,0", "2024-01-30 00:05,0", 300),
        ("date,time", "2024-01-30 00:00:00,23:55", "2024-01-31 00:00:00,00:00", 300),
        ("date,time", "20240130,2355", "20240131,0000", 300),
        ("date,timestamp", "2024-01-30,1706608800", "2024-01-30,1706609100", 300),
        ("year,month,day", "2024,1,31", "2024,2,1", 86400),
        ("tm_id", 3, 7, None),
        ("month", 1, 2, None),
        ("year,month", "2023,12", "2024,1", None),
        ("day,hour", "1,9", "2,1", None),
        ("weekday", "Mon", "Tue", None),
    ],
)
def test_two_snapshots(tmp_path, headings, first, second, interval):
    assert sent(tmp_path, trace(headings, first, second), interval=interval) == [20, 40]


@pytest.mark.parametrize(
    ("content", "interval", "cause", "cure"),
    [
        (trace("Stunde", 1, 2), None, "'Stunde' may tell", {"time_column": "stunde"}),
        (trace("phase", "x", "y"), None, "'phase' may tell", {"time_column": 1}),
        (trace("day,slot", "1,1", "1,2"), None, "'slot' may tell", {"time_column": "day,slot"}),
        (trace("Sekunde", 0, 300), 300, "--interval needs times", {"time_column": "Sekunde"}),
        (
            trace("date,Uhr", "30.01.2024,10:00", "30.01.2024,10:05"),
            300,
            "'Uhr' may tell",
            {"time_column": "date,Uhr"},
        ),
        (trace("date", "01/02/2024", "02/02/2024"), 86400, "either order", {"date_order": "dmy"}),
        (trace("date", 45366, 45367), 86400, "day numbers", {"time_unit": "days"}),
        (
            trace("time", 45366.4166666667, 45366.4201388889),
            300,
            "day numbers",
            {"time_unit": "days"},
        ),
        (trace("ts", 1706608800000, 1706609100000), 300, "too large", {"time_unit": "ms"}),
        (
            trace("date,time", "2024-01-30,1200", "2024-01-30,1500"),
            300,
            "could be seconds",
            {"time_unit": "s"},
        ),
        ("0,A,C,20\n1,A,C,40\n", None, "four columns and no header", {"time_column": 1}),
    ],
)
def test_refused_until_a_flag_settles_it(tmp_path, content, interval, cause, cure):
    with refused(f"{cause}.*--{next(iter(cure)).replace('_', '-')}"):
        sent(tmp_path, content, interval=interval)
    assert sent(tmp_path, content, interval=interval, **cure) == [20, 40]


def test_rows_add_up_when_the_user_says_that_there_is_no_time(tmp_path):
    assert sent(tmp_path, trace("Stunde", 1, 2), time_column="none") == [60]


def test_different_pairs_at_different_dates_are_a_trace_too(tmp_path):
    with refused("'when' may tell"):
        sent(tmp_path, "when,src,dst,demand\n2024-01-01,A,C,1\n2024-01-02,B,C,1\n")


def test_dates_in_two_orders(tmp_path):
    with refused("line 3.*not in the order of the others"):
        sent(tmp_path, trace("date", "15/03/2024", "03/16/2024"), interval=86400)


def test_times_of_day_that_pass_midnight(tmp_path):
    with refused("line 3.*several days"):
        sent(tmp_path, trace("time", "23:55", "00:00"), interval=300)


def test_samples_of_a_rate_are_not_summed_unasked(tmp_path):
    content = trace("time", 0, 60, "Mbps")
    with refused("--combine mean or sum"):
        sent(tmp_path, content, interval=300)
    found = [sent(tmp_path, content, interval=300, combine=how) for how in ("mean", "sum")]
    assert found == [[30], [60]] and sent(tmp_path, content, interval=60) == [20, 40]


@pytest.mark.parametrize("start", [0, 36_000])
def test_records_are_read_once(tmp_path, monkeypatch, start):
    count, lines = 0, Source.lines

    def counting(source):
        nonlocal count
        for line in lines(source):
            count += 1
            yield line

    monkeypatch.setattr(Source, "lines", counting)
    rows = "".join(f"{start + second},A,C,1\n" for second in range(6000))
    assert sent(tmp_path, "time,src,dst,bytes\n" + rows, interval=600) == [600] * 10
    assert 6000 < count < 7000
