"""What a network's file means: hosts, shut ends, metrics, and columns that nobody has explained."""

import json
import re
import shlex

import networkx as nx
import pytest

import ssdo
from tests.ssdo.formats.files import write
from tests.ssdo.formats.triangle import LINKS, ROWS, TWO_WAY, links, network, refused, sent

FORMATS = ["json", "graphml", "gml", "gexf", "dot", "csv"]
WITHOUT_B = {("A", "C"): 30, ("C", "A"): 30}


def with_column(heading, *cells):
    rows = (f"{row},{cell}\n" for row, cell in zip(ROWS.split(), cells, strict=True))
    return f"source,target,capacity,{heading}\n{''.join(rows)}"


def with_nodes(kind, key, odd, usual):
    """Return the triangle's file and its name. B's attribute `key` is `odd`."""
    graph, values = nx.Graph(), {"A": usual, "B": odd, "C": usual}
    graph.add_nodes_from((x, {} if cell is None else {key: cell}) for x, cell in values.items())
    edges = [row.split(",") for row in ROWS.split()]
    graph.add_weighted_edges_from(((a, b, int(x)) for a, b, x in edges), weight="capacity")
    if kind == "json":
        return json.dumps(nx.node_link_data(graph, edges="links")), "n.json"
    if kind == "dot":
        lines = [f"{x} [{key}={cell}]" for x, cell in values.items() if cell is not None]
        lines += [f"{a} -- {b} [capacity={x}]" for a, b, x in edges]
        return "graph {\n" + "\n".join(lines) + "\n}", "n.dot"
    if kind == "csv":
        rows = "".join(f"{x},{'' if cell is None else cell}\n" for x, cell in values.items())
        return f"nodes\nname,{key}\n{rows}\nlinks\n{LINKS}", "n.csv"
    return "\n".join(getattr(nx, f"generate_{kind}")(graph)), f"n.{kind}"


def barred(found):
    return [found.names[found.position(node)] for node in found.no_transit]


def cures(error):
    """Return the flags that a message offers, as keywords."""
    words = shlex.split(str(error.value).partition("unknown;")[2].replace(", ", " "))
    return [{x[2:].replace("-", "_"): words[at + 1]} for at, x in enumerate(words) if x[:2] == "--"]


@pytest.mark.parametrize("kind", FORMATS)
@pytest.mark.parametrize(
    ("key", "odd", "usual"),
    [
        ("type", "host", "switch"),
        ("Role", "Server", None),
        ("layer", "host", "leaf"),
        ("flags", "overload", None),
        ("overload", True, False),
        ("overload_bit", 1, None),
        ("transit", "no", "yes"),
        ("no_transit", "yes", None),
    ],
)
def test_a_file_says_which_nodes_carry_no_transit(tmp_path, kind, key, odd, usual):
    found = network(tmp_path, *(file := with_nodes(kind, key, odd, usual)))
    assert barred(found) == ["B"] and "no transit through 1 node" in found.account
    assert barred(network(tmp_path, *file, no_transit="C")) == ["B", "C"]
    assert barred(network(tmp_path, *file, no_transit="none")) == []


def test_a_table_of_links_may_say_so_of_their_ends(tmp_path):
    content = with_column("source_type,Target Type", "switch,host", "host,switch", "switch,switch")
    assert barred(network(tmp_path, content)) == ["B"]


@pytest.mark.parametrize(
    ("given", "nodes"),
    [
        ("leaf1", ["leaf1"]),
        ("LEAF*", ["leaf1", "leaf2"]),
        (["leaf2", "Paris, TX"], ["leaf2", "Paris, TX"]),
        ("Paris", ["Paris"]),
        ("tier=Edge,access", ["leaf1", "leaf2"]),
    ],
)
def test_the_flag_names_them(tmp_path, given, nodes):
    graph = nx.path_graph(["leaf1", "leaf2", "Paris, TX", "Paris"])
    nx.set_node_attributes(graph, {"leaf1": "edge", "leaf2": "access", "Paris": "core"}, "tier")
    file = json.dumps(nx.node_link_data(graph, edges="links")), "n.json"
    assert barred(network(tmp_path, *file, capacity=1, no_transit=given)) == nodes
    for wrong in "leef1", "spine*", "tier=top", "rank=1":
        with refused("--no-transit"):
            network(tmp_path, *file, capacity=1, no_transit=wrong)


@pytest.mark.parametrize(
    "cells",
    [
        ("yes", "no", "no"),
        ("1", "0", "0"),
        ("TRUE", "", ""),
        ("no", "", ""),
        ("x", "", ""),
        ("on", "off", "off"),
    ],
)
@pytest.mark.parametrize("heading", ["broken", "faulty", "kaputt", "port_bad", "no_service"])
def test_a_yes_no_column_must_be_declared(tmp_path, heading, cells):
    with refused(f"line 2: {heading!r} is {cells[0]!r}") as error:
        links(tmp_path, content := with_column(heading, *cells))
    leave_out, keep = cures(error)
    assert links(tmp_path, content, **keep) == TWO_WAY
    assert set(TWO_WAY) - set(links(tmp_path, content, **leave_out)) == {("A", "B"), ("B", "A")}


@pytest.mark.parametrize("kind", FORMATS)
@pytest.mark.parametrize(("odd", "usual"), [("yes", "no"), (1, None), (True, False)])
def test_so_must_a_nodes(tmp_path, kind, odd, usual):
    with refused("the nodes' 'broken' is") as error:
        links(tmp_path, *(file := with_nodes(kind, "broken", odd, usual)))
    leave_out, bar, keep = cures(error)
    assert links(tmp_path, *file, **leave_out) == WITHOUT_B
    assert barred(network(tmp_path, *file, **bar)) == ["B"]
    assert links(tmp_path, *file, **keep) == TWO_WAY


@pytest.mark.parametrize(
    ("heading", "cells"),
    [("broken", "no no no"), ("metric", "0 1 1"), ("link_id", "0 1 1"), ("port", "0 1 0")],
)
def test_what_needs_no_declaring(tmp_path, heading, cells):
    assert links(tmp_path, with_column(heading, *cells.split())) == TWO_WAY
    assert links(tmp_path, *with_nodes("gml", "Internal", 0, 1)) == TWO_WAY


@pytest.mark.parametrize("kind", FORMATS)
def test_all_that_is_unused_is_listed(tmp_path, kind):
    assert "the nodes' 'tier'" in network(tmp_path, *with_nodes(kind, "tier", "a", "b")).account
    headings = [f"note {letter * 2}" for letter in "abcdefghijklmnop"] + ["duplex"]
    content = with_column(",".join(headings), *[",".join(["full"] * len(headings))] * 3)
    assert all(repr(heading) in network(tmp_path, content).account for heading in headings)


@pytest.mark.parametrize(
    ("heading", "odd", "usual"),
    [("Duplex", "a-half", "a-full"), ("mode", "half-duplex", ""), ("half_duplex", "yes", "yes")],
)
def test_half_duplex_is_refused(tmp_path, heading, odd, usual):
    with refused("line 2: .* is half duplex"):
        links(tmp_path, with_column(heading, odd, usual, usual))


@pytest.mark.parametrize("choices", [{}, {"link_rows": "status=up"}, {"link_rows": "status!=down"}])
def test_of_parallel_cables_the_one_that_is_shut_at_one_end_is_down(tmp_path, choices):
    rows = "A,e1,B,e7,10,up\nA,e2,B,e8,10,up\nA,e3,B,e9,40,up\n"
    rows += "B,e9,A,e3,40,up\nB,e7,A,e1,10,down\nB,e8,A,e2,10,up\n"
    content = "device,port,neighbor,remote port,speed,status\n" + rows
    found = network(tmp_path, content, **choices)
    assert list(found.capacity) == [50, 50] and "other end is down (line 2)" in found.account


def test_a_filter_on_something_else_leaves_the_way_back(tmp_path):
    content = "source,target,capacity\nA,B,1\nB,A,1\nA,C,1\nC,A,1\nB,C,1\nC,B,1\n"
    assert ("B", "A") in links(tmp_path, content, link_rows="target!=B", directed=True)


@pytest.mark.parametrize("column", ["target", "rack"])
@pytest.mark.parametrize("value", range(3))
def test_a_0_or_a_1_among_other_numbers_is_no_state(tmp_path, column, value):
    rows = "".join(f"{a},{b},1,{b}\n" for a in range(3) for b in range(3) if a != b)
    chosen = {"link_rows": f"{column}!={value}", "directed": True}
    if column == "rack":  # What is left of it may be zeros and ones.
        chosen["link_ignore"] = "rack"
    else:
        rows = re.sub(r"(?m),\d$", ",7", rows)
    assert len(links(tmp_path, "source,target,capacity,rack\n" + rows, **chosen)) == 4


@pytest.mark.parametrize(
    "headings",
    [
        "metric,reverse_metric",
        "Metric,metricBack",
        "cost_ab,cost_ba",
        "igp_metric,return cost",
        "A metric,Z metric",
        "local weight,remote weight",
        "metric a to b,metric b to a",
    ],
)
def test_the_way_back_has_its_own_metric(tmp_path, headings):
    igp = ssdo.Igp(network(tmp_path, with_column(headings, "1,9", "1,", "3,3")))
    assert igp.splits("A", "C") == {("A", "B", "C"): 1} and igp.splits("C", "A") == {("C", "A"): 1}


@pytest.mark.parametrize(
    ("content", "name", "choices"),
    [
        (with_column("Kosten", 1, 1, 9), "kosten", {}),
        (with_column("time", 1, 1, 9), "time", {}),
        (with_column("w,link_index", "1,0", "1,1", "9,2"), "W", {}),
        ("A B 10 1\nB C 20 1\nA C 30 9\n", "4", {"capacity_column": 3}),
    ],
)
def test_the_igp_does_not_go_by_hops_while_a_column_could_be_its_metric(
    tmp_path, content, name, choices
):
    with pytest.raises(ssdo.InputError, match=r"^'[\w ]+' could be the metric.*--igp-metric"):
        ssdo.Igp(network(tmp_path, content, **choices))
    for metric, path in (name, ("A", "B", "C")), ("hops", ("A", "C")):
        igp = ssdo.Igp(network(tmp_path, content, igp_metric=metric, **choices))
        assert igp.splits("A", "C") == {path: 1}


def test_a_value_that_no_row_has_is_an_error(tmp_path):
    for rows in "target!=Bb", "target=B,C,Bb":
        with refused("--link-rows names 'Bb', which 'target' has in no row"):
            links(tmp_path, LINKS, link_rows=rows)
        with refused("--link-rows names"):
            links(tmp_path, *with_nodes("json", "tier", "a", "b"), link_rows="capacity!=7")
    with refused("--demand-rows names 'blk', which 'class' has in no row"):
        sent(tmp_path, "src,dst,demand,class\nA,C,1,bulk\n", demand_rows="class!=blk")


def test_a_value_may_be_in_one_file_of_a_folder(tmp_path):
    (folder := tmp_path / "days").mkdir()
    write(folder, "1.csv", "src,dst,demand,class\nA,C,1,voice\n")
    write(folder, "2.csv", "src,dst,demand,class\nA,C,2,voice\nA,C,9,bulk\n")
    trace = ssdo.read_demands(folder, network(tmp_path), demand_rows="class!=bulk")
    assert [matrix.sum() for matrix in trace] == [1, 2]


def test_a_value_may_hold_a_comma(tmp_path):
    content = 'source,target,capacity\nA,"Paris, TX",1\nA,Paris,2\nA,B,3\nA,C,4\n'
    assert set(links(tmp_path, content, link_rows="target!=Paris, TX,B").values()) == {2, 4}


@pytest.mark.parametrize("joint", [" ", "\n"])
def test_flags_after_the_counted_links_are_no_link(tmp_path, joint):
    counted = "3 2\n1 2 10\n2 3 10\n"
    with refused("line 4: this row follows the counted links"):
        links(tmp_path, counted + joint.join("101"))


def test_a_nested_attribute_of_a_node_counts(tmp_path):
    file = with_nodes("json", "isis", {"overload": True}, {"overload": False})
    assert barred(network(tmp_path, *file)) == ["B"]


def test_numbered_ends_have_numbered_metrics(tmp_path):
    content = "node1,node2,capacity,metric1,metric2\nA,B,1,3,4\n"
    assert list(network(tmp_path, content).weights["metric"]) == [3, 4]
