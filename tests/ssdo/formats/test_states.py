"""Rows that are out of service carry nothing, and flags choose among rows and columns."""

import json

import networkx as nx
import pytest

import ssdo
from ssdo.cli.main import main
from tests.ssdo.formats.files import write
from tests.ssdo.formats.triangle import CABLES, LINKS, TWO_WAY, links, network, refused, sent

WITHOUT_AB = {link: value for link, value in TWO_WAY.items() if "C" in link}


def table(heading, first, rest):
    return f"source,target,capacity,{heading}\nA,B,10,{first}\nB,C,20,{rest}\nA,C,30,{rest}\n"


@pytest.mark.parametrize(
    ("heading", "down", "up"),
    [
        ("status", "down", "up"),
        ("Status", "Decommissioned", "In Service"),
        ("ifOperStatus", "down(2)", "up(1)"),
        ("operstatus", "lowerLayerDown", "up"),
        ("admin_state", "administratively down", "up"),
        ("Link State", "up/down", "up/up"),
        ("state", "Not Connected", "connected"),
        ("status", "offline", ""),
        ("Active", "F", "T"),
        ("enabled", "0", "1"),
        ("is_up", "FALSE", "TRUE"),
        ("In service", "no", "yes"),
        ("shutdown", "yes", "no"),
        ("Failed", "x", ""),
        ("Oper", "Down", "Up"),
    ],
)
def test_a_link_that_is_down(tmp_path, heading, down, up):
    content = table(heading, down, up)
    assert links(tmp_path, content) == WITHOUT_AB
    assert f"links whose {heading!r} is {down!r} (line 2)" in network(tmp_path, content).account
    assert links(tmp_path, content, link_ignore=heading) == TWO_WAY


@pytest.mark.parametrize(
    ("heading", "odd", "usual"),
    [
        ("status", "planned", "active"),
        ("status", "gestört", "up"),
        ("ifOperStatus", "2", "1"),
        ("state", "maintenance", "up"),
        ("Zustand", "down", "up"),
        ("type", "Under construction", "leased"),
        ("planned", "yes", "no"),
        ("BFD state", "down", "up"),
        ("provisioning status", "Ordered", "Complete"),
        ("remarks", "DOWN - fibre cut", "fine"),
        ("deleted_at", "2024-01-01", ""),
        ("state", "0", "1"),
    ],
)
def test_a_state_with_no_one_meaning(tmp_path, heading, odd, usual):
    content = table(heading, odd, usual)
    with refused(f"line 2: {heading!r} is {odd!r}.*--link-rows.*--link-ignore"):
        links(tmp_path, content)
    assert links(tmp_path, content, link_rows=f"{heading}={usual}") == WITHOUT_AB
    assert links(tmp_path, content, link_rows=f"4!={odd.upper()}") == WITHOUT_AB
    assert links(tmp_path, content, link_rows=f"{heading}={usual},{odd}") == TWO_WAY


@pytest.mark.parametrize(
    ("heading", "first", "rest"),
    [
        ("status", "Active", "up"),
        ("status", "planned", "planned"),
        ("status", "", "OK"),
        ("state", "OK", "TX"),
        ("installed", "2019-03-01", "2021-07-01"),
        ("protection status", "unprotected", "protected"),
        ("lldp", "disabled", "enabled"),
        ("trend", "down", "up"),
        ("notes", "was down in May", ""),
    ],
)
def test_what_is_no_state(tmp_path, heading, first, rest):
    assert links(tmp_path, table(heading, first, rest)) == TWO_WAY


def test_a_link_that_is_down_needs_nothing_else(tmp_path):
    rows = "A,B,auto,,down\nA,,,,down\nB,C,20,1,up\nA,C,30,2,up\n"
    found = network(tmp_path, "source,target,capacity,metric,status\n" + rows)
    assert found.n_links == 4 and sorted(found.weights["metric"]) == [1, 1, 2, 2]
    with refused("line 3: the row lacks a source or a target"):
        network(tmp_path, "source,target,capacity,status\nA,B,1,up\nA,,1,up\n")


def test_links_that_are_down_still_show_that_each_way_is_listed(tmp_path):
    rows = "source,target,capacity,status\nA,B,1,up\nB,A,1,down\nA,C,2,up\nC,A,3,up\n"
    assert links(tmp_path, rows) == {("A", "C"): 2, ("C", "A"): 3}


def test_nothing_is_left(tmp_path):
    with refused("every row is out of service.*--link-ignore status"):
        links(tmp_path, table("status", "down", "down"))
    with refused("every row is out of service.*--demand-ignore active"):
        sent(tmp_path, "src,dst,demand,active\nA,C,1,no\n")
    with refused("no row meets --link-rows; 'status' has 'down', 'up'"):
        links(tmp_path, table("status", "down", "up"), link_rows="status=upp")


GRAPH_WRITERS = {
    "n.gml": lambda graph: "\n".join(nx.generate_gml(graph)),
    "n.graphml": lambda graph: "\n".join(nx.generate_graphml(graph)),
    "n.gexf": lambda graph: "\n".join(nx.generate_gexf(graph)),
    "n.json": lambda graph: json.dumps(nx.node_link_data(graph, edges="links")),
}


@pytest.mark.parametrize("name", GRAPH_WRITERS)
def test_the_attributes_of_a_graph(tmp_path, name):
    graph, written = nx.Graph(), GRAPH_WRITERS[name]
    graph.add_edges_from((*ends, {"capacity": c, "owner": "us"}) for ends, c in CABLES.items())
    assert "left out: 'owner'" in network(tmp_path, written(graph), name).account
    graph.edges["A", "B"]["operStatus"] = "down"
    assert links(tmp_path, written(graph), name) == WITHOUT_AB
    assert links(tmp_path, written(graph), name, link_ignore="OPERSTATUS") == TWO_WAY
    graph.nodes["B"]["status"] = "down"
    assert links(tmp_path, written(graph), name) == {("A", "C"): 30, ("C", "A"): 30}
    assert ssdo.Network.from_networkx(graph).n_links == 6


def test_a_node_that_is_down_in_other_formats(tmp_path):
    dot = "graph { edge [capacity=30]; A -- C; node [status=down]; A -- B -- C }"
    stacked = f"nodes\nname,status\nA,up\nB,down\nC,up\nlinks\n{LINKS}"
    for content in dot, stacked:
        assert links(tmp_path, content) == {("A", "C"): 30, ("C", "A"): 30}


def test_a_demand_that_is_out_of_service_needs_no_known_node(tmp_path):
    content = "src,dst,demand,State\nA,C,20,active\nA,C,5,disabled\nA,Z,,disabled\n"
    assert sent(tmp_path, content) == [20]
    with refused("line 3: 'status' is 'requested'.*--demand-rows"):
        sent(tmp_path, "src,dst,demand,status\nA,C,20,approved\nA,C,5,requested\n")


def test_a_state_far_down_a_file(tmp_path):
    content = "src,dst,demand,status\n" + "A,C,1,up\n" * 2000 + "A,C,7,down\n"
    assert sent(tmp_path, content) == [2000]


@pytest.mark.parametrize(
    ("choices", "cause"),
    [
        ({"link_rows": "state=up"}, "--link-rows names 'state', which is not one column"),
        ({"link_rows": "up"}, "write COLUMN=VALUE"),
        ({"link_ignore": "status,9"}, "--link-ignore names '9'"),
        ({"capacity_column": "capacity+spare"}, "--capacity-column names 'spare'"),
        ({"capacity_column": "capacity+3"}, "adds a column twice"),
        ({"parallel": "metric"}, "--parallel names 'metric'"),
    ],
)
def test_a_flag_that_names_nothing(tmp_path, choices, cause):
    with refused(cause):
        links(tmp_path, table("status", "up", "up"), **choices)


@pytest.mark.parametrize("content", ["0 0 20 0 0 0 0 0 0\n", ",A,B,C\nA,0,0,2\nB,0,0,0\nC,0,0,0\n"])
def test_a_matrix_has_no_rows_to_choose(tmp_path, content):
    with refused("--demand-rows"):
        sent(tmp_path, content, demand_rows="A=0")


def test_the_flags_may_be_repeated_and_verify_remembers_them(tmp_path, capsys):
    rows = "A,C,20,gold,x\nA,C,7,gold,y\nA,C,9,bulk,x\n"
    demands = write(tmp_path, "d.csv", "src,dst,demand,class,tag\n" + rows)
    files, out = [str(write(tmp_path, "n.csv", LINKS)), str(demands)], str(tmp_path / "s.ssdo")
    flags = ["--demand-rows", "class=gold", "--demand-rows", "tag!=y"]
    assert main(["solve", *files, *flags, "--json", "--gap", "1e-6", "--out", out]) == 0
    assert json.loads(capsys.readouterr().out)["mlu"] == pytest.approx(0.5, rel=1e-5)
    assert main(["verify", *files, out]) == 0
