"""A count, a sampling rate, a second amount or another column's unit must not go unnoticed."""

import json

import pytest

from tests.ssdo.formats.triangle import links, network, refused, sent

IN_GBPS = "source,target,capacity (Gbps)\nA,B,10\nB,C,20\nA,C,30\n"


def capacity(folder, headings, cells, **choices):
    """Return the capacity of one link, which must be the same from a table and from a graph."""
    fields = dict(zip(headings.split(","), cells.split(","), strict=True))
    graph = json.dumps({"links": [{"source": "A", "target": "B", **fields}]})
    found = links(folder, f"source,target,{headings}\nA,B,{cells}\n", **choices)
    assert links(folder, graph, "n.json", **choices) == found
    return found["A", "B"]


def demand(folder, headings, cells, **choices):
    return sent(folder, f"src,dst,{headings}\nA,C,{cells}\n", **choices)[0]


@pytest.mark.parametrize(
    ("headings", "cells"),
    [
        ("total capacity,members", "40,4"),
        ("capacity,count", "40,1"),
        ("capacity,circuit number,port,fiber count,lanes,hop count", "40,7,3,96,4,2"),
        ("capacity,port speed", "40,10"),
        ("capacity (Gbps),commit rate (Mbps)", "40,40000"),
        ("capacity,used capacity,available bandwidth,planned capacity", "40,10,30,100"),
        ("capacity (Gbps),traffic (Gbps),In (Mbps),Out (Mbps),capacity (%)", "40,10,3,4,25"),
        ("capacity,price per Mbps,MTU (bytes),error rate,bandwidth class", "40,2,9000,1,3"),
        ("capacity,reverse capacity,backup capacity", "40,40,0"),
        ("capacity,length,unit", "40,12,km"),
        ("capacity,unit", "40,0"),
    ],
)
def test_a_capacity_with_one_meaning(tmp_path, headings, cells):
    assert capacity(tmp_path, headings, cells) == 40


@pytest.mark.parametrize(
    ("headings", "cells", "cause", "column"),
    [
        ("capacity,count", "10,4", "may or may not allow", "capacity*count"),
        ("circuit speed,circuits", "10,4", "may or may not allow", "circuit speed*circuits"),
        ("Port speed,# of ports", "10,4", "may or may not allow", "port speed*# of ports"),
        ("port_speed,member_count", "10,4", "may or may not allow", "port_speed*member_count"),
        ("Speed per link,num_links", "10,4", "may or may not allow", "speed per link*num_links"),
        ("capacity each,qty", "10,4", "may or may not allow", "capacity each*qty"),
        ("bandwidth,port speed", "40,100", "could each be", "bandwidth"),
        ("speed,LAG members", "10,4", "may or may not allow", "LAG members*speed"),
        ("link capacity,numlinks", "10,4", "may or may not allow", "link capacity * numlinks"),
        ("bw,wavelengths", "10,4", "may or may not allow", "bw*wavelengths"),
        ("Port speed,Commit rate", "100,40", "could each be", "commit rate"),
        ("speed,CIR", "100,40", "could each be", "cir"),
        ("capacity (Gbps),shaper (Gbps)", "100,40", "could each be", "shaper (Gbps)"),
        ("capacity,usable capacity", "100,40", "could each be", "usable capacity"),
        ("capacity,extra capacity", "20,20", "could each be", "capacity+extra capacity"),
    ],
)
def test_a_capacity_with_two(tmp_path, headings, cells, cause, column):
    with refused(f"line 2: .*{cause}.*--capacity-column"):
        capacity(tmp_path, headings, cells)
    assert capacity(tmp_path, headings, cells, capacity_column=column) == 40
    second = headings.split(",")[1]
    assert capacity(tmp_path, headings, cells, link_ignore=second) == float(cells.split(",")[0])


def test_two_counts(tmp_path):
    row = "port speed,members,active members", "10,5,4"
    with refused("'members' is 5"):
        capacity(tmp_path, *row)
    chosen = {"capacity_column": "port speed*active members", "link_ignore": "members"}
    assert capacity(tmp_path, *row, **chosen) == 40


def test_the_way_back(tmp_path):
    content = "a end,z end,speed,upstream speed\nA,B,20,5\nB,C,20,\n"
    with refused("'upstream speed' may give the way back.*--reverse-column"):
        links(tmp_path, content)
    found = links(tmp_path, content, reverse_column="upstream speed")
    assert found == {("A", "B"): 20, ("B", "A"): 5, ("B", "C"): 20, ("C", "B"): 20}
    with refused("no way back"):
        links(tmp_path, content, reverse_column=4, directed=True)


@pytest.mark.parametrize(
    ("headings", "cells"),
    [
        ("estimated bytes,sampling rate", "20,10"),
        ("bytes,packets,flows,count,sampling_rate", "20,3,2,2,1"),
        ("bytes,sampling interval", "20,0"),
        ("Mbps,sample interval", "20,300"),
        ("in_bytes,out_bytes", "20,0"),
        ("traffic,peak traffic,traffic class,growth rate", "20,30,5,2"),
        ("Gbps,mean rate (Mbps)", "20,20000"),
        ("Share of traffic,Value (EUR),Rate ($/Mbps),load %,Mbps", "1,2,3,4,20"),
        ("Traffic (95th percentile)", "20"),
        ("95% traffic", "20"),
    ],
)
def test_a_demand_with_one_meaning(tmp_path, headings, cells):
    assert demand(tmp_path, headings, cells) == 20


@pytest.mark.parametrize(
    ("headings", "cells", "cause", "column"),
    [
        ("bytes,SamplingRate", "2,10", "may or may not allow", "bytes*samplingrate"),
        ("Mbps per subscriber,subscribers", "5,4", "may or may not allow", "3*4"),
        ("sampled bytes,sampling rate", "2,1:10", "may or may not allow", "3*4"),
        ("traffic,voice traffic,data traffic", "20,5,15", "could each be", "traffic"),
        ("octets,sample_rate", "2,1 in 10", "may or may not allow", "3*4"),
        ("bytes,sampling probability", "2,0.1", "may or may not allow", "4*3"),
        ("demand,quantity", "5,4", "may or may not allow", "demand*quantity"),
        ("demand,scale factor", "10,2", "may or may not allow", "3*4"),
        ("in_bytes,out_bytes", "5,20", "could each be", "out_bytes"),
        ("Traffic In,Traffic Out", "10,10", "could each be", "3+4"),
        ("demand,reverse demand", "20,20", "could each be", "demand"),
        ("priority (Mbps),bulk (Mbps)", "5,15", "could each be", "3+4"),
        ("priority traffic,best effort traffic", "5,15", "could each be", "3+4"),
        ("voice (Gbps),data (Mbps)", "5,15000", "could each be", "3+4"),
        ("Load (%),level", "80,20", "a percentage or a price is none", "level"),
        ("amount,currency", "20,EUR", "a percentage or a price is none", "amount"),
        ("price per Mbps,level", "3,20", "a percentage or a price is none", "level"),
    ],
)
def test_a_demand_with_two(tmp_path, headings, cells, cause, column):
    with refused(f"{cause}.*--demand-column"):
        demand(tmp_path, headings, cells)
    assert demand(tmp_path, headings, cells, demand_column=column) == pytest.approx(20)


def test_an_empty_part_is_zero(tmp_path):
    content = "src,dst,voice,data\nA,C,5,\nA,C,,15\n"
    assert sent(tmp_path, content, demand_column="voice+data") == [20]
    with refused("line 4: the row has no demand"):
        sent(tmp_path, content + "A,C,,\n", demand_column="voice+data")


@pytest.mark.parametrize(
    ("headings", "cells", "choices", "name"),
    [
        ("capacity,speed,speed unit", "40,40,Gbps", {}, None),
        ("capacity,speed unit", "40,Gbps", {}, "Gbps"),
        ("capacity (Mbps),traffic,unit", "40,1,Gbps", {}, "Mbps"),
        ("capacity (Mbps),unit", "40,km", {}, "Mbps"),
        ("capacity,capacity unit,traffic,traffic unit", "40,Gbps,1,Mbps", {}, "Gbps"),
        ("capacity,unit", "40,Gbps", {"capacity_unit": "Mbps"}, "Mbps"),
        ("capacity (Gbps),unit", "40,kbps", {"capacity_unit": "Mbps"}, "Mbps"),
    ],
)
def test_a_unit_belongs_to_its_column(tmp_path, headings, cells, choices, name):
    assert capacity(tmp_path, headings, cells, **choices) == 40
    unit = network(tmp_path, f"source,target,{headings}\nA,B,{cells}\n", **choices).origin.unit
    assert (unit and unit.name) == name


def test_the_units_of_demands(tmp_path):
    assert demand(tmp_path, "Gbps,bandwidth,bandwidth unit", "20,1,Mbps", net=IN_GBPS) == 20
    assert demand(tmp_path, "demand,unit", "20,Mbps", net=IN_GBPS, demand_unit="Gbps") == 20
    mixed = "src,dst,demand,unit\nA,C,5000,Mbps\nA,C,10,Gbps\nA,C,5,\n"
    assert sent(tmp_path, mixed, IN_GBPS, demand_unit="Gbps") == [20]
    with refused("'demand .Gbps.' and 'unit' give different units"):
        demand(tmp_path, "demand (Gbps),unit", "20,Mbps")
    with refused("'%' is that of a share"):
        demand(tmp_path, "load,unit", "20,%")


def test_snmps_speeds(tmp_path):
    for heading, cell in ("ifSpeed", "4000000000"), ("ifHighSpeed", "4000"), ("ifSpeed", "4"):
        net = network(tmp_path, f"source,target,{heading}\nA,B,{cell}\nB,C,{cell}\n")
        assert demand(tmp_path, "Gbps", "2", net=net) / net.capacity[0] == 0.5
    full = "ifSpeed,ifHighSpeed", "4294967295,10000"
    with refused("'ifSpeed' is at its limit.*ifHighSpeed"):
        capacity(tmp_path, *full)
    assert capacity(tmp_path, *full, capacity_column="ifHighSpeed") == 10000


def test_one_files_unit_is_not_lent_to_numbers_of_another_size(tmp_path):
    with refused("can hardly both be in Gbps.*--capacity-unit"):
        demand(tmp_path, "Gbps", "2", net="source,target,speed\nA,B,1e10\nB,C,1e10\n")
    with refused("can hardly both be in Gbps.*--demand-unit"):
        demand(tmp_path, "demand", "2e9", net=IN_GBPS)
