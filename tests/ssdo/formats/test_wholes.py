"""Rows with the same ends are added only if they are parts of a whole."""

import json

import pytest

from ssdo.cli.main import main
from tests.ssdo.formats.files import write
from tests.ssdo.formats.triangle import links, refused, sent

IN_GBPS = "source,target,capacity (Gbps)\nA,B,10\nB,C,20\nA,C,30\n"


def between(folder, headings, rows, **choices):
    """Return the capacity from A to B. Each of the `rows` has a speed, and then the other cells."""
    body = "".join(f"A,B,{row}\n" for row in rows.split())
    return links(folder, f"device,neighbor,speed,{headings}\n{body}", **choices)["A", "B"]


@pytest.mark.parametrize(
    ("headings", "rows"),
    [
        ("port", "10,e1 10,e2"),
        ("port", "20,e1 20,e1"),
        ("local port,remote port,via", "20,Gi0/1,e4,lldp 20,GigabitEthernet0/1,00:aa:01,cdp"),
        ("id,ifName", "20,1,xe-0/0/1 20,2,xe-0/0/1"),
        ("circuit,protocol", "20,k1,lldp 20,k1,cdp"),
        ("port", "20,xe-0/0/0 20,xe-0/0/0.0"),
        ("slot,port", "10,1,1 10,2,1"),
        ("interface", "10,10GBASE-LR 10,10GBASE-LR"),
        ("port,status", "20,e1,up 10,e1,retired"),
        ("port,lag", "10,e1,ae0 10,e2,ae0"),
        ("port", "10,ae0 10,ae1"),
        ("circuit,date", "10,k1,2019-01-01 10,k2,2023-05-01"),
        ("installed", "10,2019-01-01 10,2023-05-01"),
        ("date", "10,2023-05-01 10,2023-05-01"),
        ("provider", "10,east 10,west"),
    ],
)
def test_links_with_one_meaning(tmp_path, headings, rows):
    assert between(tmp_path, headings, rows) == 20


@pytest.mark.parametrize(
    ("headings", "rows", "cause", "chosen"),
    [
        ("protocol", "20,lldp 20,cdp", "several values of 'protocol'", "protocol=lldp"),
        ("port,origin of data", "20,e1,nms 20,e1,cmdb", "may be the same link", "5=nms"),
        ("port,via", "20,e1,lldp 10,e1,cdp", "may be the same link", "via=lldp"),
        ("circuit id,owner", "20,k1,us 20,k1,them", "may be the same link", "owner=us"),
        ("port", "20,ae0 10,e1 10,e2", "the bundle or the total", "port!=ae0"),
        ("type", "20,LAG 10,member 10,member", "the bundle or the total", "type=member"),
        ("circuit", "5,k1 15,k2 20,Total", "the bundle or the total", "circuit!=total"),
        ("port,lag", "30,ae0, 10,e1,ae0 10,e2,ae0", "the bundle or the total", "lag=ae0"),
        ("port,parent", "20,Po1, 10,e1,Port-channel1 10,e2,Port-channel1", "bundle", "port!=Po1"),
        ("port,bundle", "10,ae0,ae0 5,e1,ae0 5,e2,ae0 10,e3,", "the bundle", "port!=ae0"),
        ("name,members", "20,big,x;y 10,x, 10,y,", "the bundle", "name=big"),
        ("port,lag,status", "10,ae0,,down 10,e1,ae0,up 20,e2,,up", "the bundle", "port=e2"),
        ("port,polled", "10,e1,10:00 20,e1,10:05", "several values", "polled=10:05"),
        ("id,timestamp", "10,1,1700000000 20,2,1700000300", "several values", "id=2"),
        ("year", "10,2025 20,2026", "several values of 'year'", "year=2026"),
        ("Stand", "10,01.02.2025 20,01.03.2025", "several values", "stand=01.03.2025"),
        ("collected", "10,1700000000 20,1700000300", "several values", "4=1700000300"),
        ("lag", "20, 10,ae0 10,ae0", "the bundle or the total", "lag!="),
        ("af", "20,IPv4 20,IPv6", "several values", "af=ipv4"),
        ("port,is_lag", "20,x1,yes 10,x2,no 10,x3,no", "the bundle or the total", "is_lag=no"),
        ("scenario", "10,base 20,upgrade", "several values", "scenario=upgrade"),
    ],
)
def test_links_with_two(tmp_path, headings, rows, cause, chosen):
    with refused(f"line [2-4]: link 'A' -> 'B' .*{cause}.*--link-rows.*--parallel all"):
        between(tmp_path, headings, rows)
    assert between(tmp_path, headings, rows, link_rows=chosen) == 20
    total = sum(float(row.split(",")[0]) for row in rows.split() if "down" not in row)
    assert between(tmp_path, headings, rows, parallel="all") == total


def test_a_cable_that_both_its_ends_report(tmp_path):
    rows = "A,e1,B,e2,10\nB,e2,A,e1,10\nB,e3,C,e1,10\nA,e3,C,e2,10\n"
    found = links(tmp_path, "device,port,peer,peer port,speed\n" + rows, directed=False)
    assert {*found.values()} == {10}


@pytest.mark.parametrize(
    ("metric", "flags", "mlu"),
    [
        (9000, "--paths 1", None),
        (9000, "--paths 2", None),
        (9000, "--paths 2 --parallel metric", 0.5),
        (9000, "--paths 1 --parallel all", 0.5),
        (2, "--paths 2", 1 / 3),
        (9000, "--paths all", 1 / 3),
    ],
)
def test_a_parallel_link_that_no_shortest_path_takes(tmp_path, capsys, metric, flags, mlu):
    net = f"source,target,capacity,metric\nA,B,10,1\nA,B,10,{metric}\nA,C,10,5\nC,B,10,5\n"
    files = write(tmp_path, "n.csv", net), write(tmp_path, "d.csv", "src,dst,demand\nA,B,10\n")
    command = ["solve", *map(str, files), "--weight", "metric", "--json", "--gap", "1e-6"]
    status, (out, error) = main([*command, *flags.split()]), capsys.readouterr()
    if mlu:
        assert status == 0 and json.loads(out)["mlu"] == pytest.approx(mlu, rel=1e-5)
    else:
        assert status == 2 and "--parallel metric" in error


def labelled(heading, rows):
    return f"src,dst,{heading},demand\n" + "".join(f"A,C,{row}\n" for row in rows.split("|"))


@pytest.mark.parametrize(
    ("heading", "rows"),
    [
        ("class", "total,20"),
        ("priority", "P1,5|P2,15"),
        ("customer", "Total Energies,5|all-hands,15"),
        ("note", "peak hour video,5|web,15"),
        ("type", "peak,5|peak,15"),
    ],
)
def test_demands_with_one_meaning(tmp_path, heading, rows):
    assert sent(tmp_path, labelled(heading, rows)) == pytest.approx([20])


def test_a_total_is_that_of_its_own_pair_and_snapshot(tmp_path):
    rows = "1,A,C,all,20\n1,A,B,voice,3\n2,A,C,voice,4\n2,A,C,data,6\n"
    assert sent(tmp_path, "hour,src,dst,class,demand\n" + rows) == [20, 10]


@pytest.mark.parametrize(
    ("heading", "rows", "cause"),
    [
        ("class", "TOTAL,20|voice,5|data,15", "do not add up"),
        ("service", "All,20|voice,7|data,13", "do not add up"),
        ("cos", "A total,20|voice,5|data,15", "do not add up"),
        ("class", ",20|voice,2|data,3|video,15", "do not add up"),
        ("type", "peak,20|avg,5", "do not add up"),
        ("metric", "p95,20|mean,5", "do not add up"),
        ("kind", "Forecast,20|Actual,5", "do not add up"),
        ("label", "busy_hour,20|daily,5", "do not add up"),
        ("metric", "bytes,20|packets,5", "do not add up"),
    ],
)
def test_demands_with_two(tmp_path, heading, rows, cause):
    content, total = labelled(heading, rows), sum(int(x.split(",")[1]) for x in rows.split("|"))
    with refused(f"{cause}.*--demand-rows"):
        sent(tmp_path, content)
    assert sent(tmp_path, content, demand_rows=f"{heading}={rows.split(',')[0]}") == [20]
    assert sent(tmp_path, content, demand_ignore=heading) == [total]


def test_an_average_and_a_peak_at_each_time(tmp_path):
    content = "time,src,dst,stat,Gbps\n0,A,C,avg,5\n0,A,C,max,9\n300,A,C,avg,6\n300,A,C,max,8\n"
    with refused("'avg' and 'max' for one pair"):
        sent(tmp_path, content, interval=300)
    assert sent(tmp_path, content, interval=300, demand_rows="stat=max") == [9, 8]


def readings(heading, values):
    rows = (f"{300 * time},A,C,{value}\n" for time, value in enumerate(values))
    return f"time,src,dst,{heading}\n" + "".join(rows)


@pytest.mark.parametrize(
    ("heading", "values"),
    [
        ("ifHCOutOctets", [100, 200]),
        ("ifInOctets", [100]),
        ("cumulative bytes", [100, 200, 300, 400, 10]),
        ("tx_bytes_total", [100, 200]),
        ("octetTotalCount", [100, 200]),
        ("total bytes", [100, 200, 300]),
        ("bytes", range(100, 1000, 100)),
        ("bytes", [9e12, 9.3e12]),
    ],
)
def test_a_counter(tmp_path, heading, values):
    content, choices = readings(heading, values), {"interval": 300, "demand_column": 4}
    with refused("readings of a counter.*--combine sum"):
        sent(tmp_path, content, IN_GBPS, **choices)
    assert len(sent(tmp_path, content, IN_GBPS, **choices, combine="sum")) == len(values)


@pytest.mark.parametrize(
    ("heading", "values"),
    [
        ("bytes", [100, 200, 300]),
        ("bytes_total", [300, 100, 200]),
        ("ifInOctets delta", [100, 200]),
        ("Gbps", range(20)),
        ("demand", range(20)),
    ],
)
def test_traffic_that_grows_is_no_counter(tmp_path, heading, values):
    assert len(sent(tmp_path, readings(heading, values), IN_GBPS, interval=300)) == len(values)
