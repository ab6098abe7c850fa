"""Units are converted, or refused."""

import pytest

from tests.ssdo.formats.triangle import LINKS, ROWS, links, network, refused, sent

IN_GBPS = "source,target,Capacity (Gbps)\n" + ROWS
SPELLED = "source,target,capacity\nA,B,10G\nB,C,20 Gbit/s\nA,C,30000Mbps\n"


@pytest.mark.parametrize(
    "content",
    [
        "src,dst,demand\nA,C,20",
        "src,dst,demandMbps\nA,C,20000",
        "src,dst,Traffic in kbit/s\nA,C,2e7",
        "src,dst,Demand (MB/s)\nA,C,2500",
        "src,dst,bytes_per_second\nA,C,2.5e9",
        "src,dst,Demand (100 Mbps)\nA,C,200",
        "src,dst,demand,unit\nA,C,5000,Mbps\nA,C,15,Gbps",
        "src;dst;demand\nA;C;0,02 Tbps",
        "src,dst,demand\n,,Mbps\nA,C,20000",
        "Traffic in Mbps\n,A,B,C\nA,0,0,20000\nB,0,0,0\nC,0,0,0",
        "Traffic on the 100 Mbps ring\n,A,B,C\nA,0,0,20\nB,0,0,0\nC,0,0,0",
    ],
)
def test_demands_come_in_the_unit_of_the_capacities(tmp_path, content):
    assert sent(tmp_path, content, IN_GBPS) == pytest.approx([20])


def test_a_volume_becomes_a_rate_over_its_interval(tmp_path):
    content = "src,dst,bytes\nA,C,750e9\n"
    with refused("in bytes and the capacities in Gbps.*--interval"):
        sent(tmp_path, content, IN_GBPS)
    assert sent(tmp_path, content, IN_GBPS, interval=300) == pytest.approx([20])


@pytest.mark.parametrize("heading", ["pps", "demand (GB/S)", "size_mb"])
def test_units_that_do_not_convert(tmp_path, heading):
    with refused("do not convert.*--demand-unit"):
        sent(tmp_path, f"src,dst,{heading}\nA,C,20\n", IN_GBPS)
    assert sent(tmp_path, f"src,dst,{heading}\nA,C,20\n", IN_GBPS, demand_unit="Gbps") == [20]


def test_a_bare_number_beside_spelled_units_is_bits_only_if_nothing_else_fits(tmp_path):
    assert sent(tmp_path, "src,dst,demand\nA,C,20e9\n", SPELLED) == [20e9]
    for value in (20, 20e3, 20e6):
        with refused("--demand-unit"):
            sent(tmp_path, f"src,dst,demand\nA,C,{value}\n", SPELLED)
    with refused("--capacity-unit"):
        sent(tmp_path, "src,dst,demand\nA,C,20Gbps\n", LINKS)
    net = network(tmp_path, LINKS, capacity_unit="Mbps")
    assert sent(tmp_path, "src,dst,demand\nA,C,20Gbps\n", net) == [20_000]


@pytest.mark.parametrize(("cell", "choices"), [("20", {}), ("", {"capacity": 20})])
def test_a_bare_capacity_among_spelled_ones(tmp_path, cell, choices):
    content = SPELLED.replace("20 Gbit/s", cell)
    with refused("has no unit.*--capacity-unit"):
        links(tmp_path, content, **choices)
    found = links(tmp_path, content, capacity_unit="Gbps", **choices)
    assert [found["A", "B"], found["B", "C"], found["A", "C"]] == [10, 20, 30]


def test_one_unit_throughout_leaves_the_numbers_as_they_are(tmp_path):
    content = "source,target,capacity,unit\n" + ROWS.replace("\n", ",Gbps\n")
    assert links(tmp_path, content)["A", "C"] == 30
    assert sent(tmp_path, "src,dst,demand\nA,C,20\n", content) == [20]
    with refused("line 4.*lambdas, which does not convert"):
        links(tmp_path, content.replace("30,Gbps", "30,lambdas"))


def test_optical_carriers(tmp_path):
    found = links(tmp_path, "A,B,OC-192\nB,C,STM-64\n")
    assert [found["A", "B"], found["B", "C"]] == pytest.approx([9953.28e6] * 2)


def test_the_topology_zoos_speeds_are_bits(tmp_path):
    content = """graph [ node [ id 0 ] node [ id 1 ] node [ id 2 ]
        edge [ source 0 target 2 LinkSpeed "1" LinkSpeedUnits "G" LinkSpeedRaw 1e9 ]
        edge [ source 0 target 1 LinkSpeed "155" LinkSpeedUnits "M" ]
        edge [ source 1 target 2 LinkSpeed "10" ] ]"""
    net = network(tmp_path, content, "n.gml", capacity=5e8)
    assert sorted(set(net.capacity)) == [155e6, 5e8, 1e9]
    assert sent(tmp_path, "src,dst,Mbps\n0,2,5\n", net) == [5e6]
