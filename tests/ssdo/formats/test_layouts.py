"""Columns lined up by hand, several tables in a file, and a list of values for each demand."""

import json

import pytest

from tests.ssdo.formats.triangle import LINKS, ROWS, TWO_WAY, links, network, refused, sent


@pytest.mark.parametrize(
    "content",
    [
        "source\t\ttarget\tcapacity\nA\tB\t\t10\nB\t\tC\t20\nA\tC\t\t30\n",
        "source\ttarget\tcapacity\nA\t\tB\t10\nB\tC\t\t20\nA C\t30\n",
        "Links in May\nsource target capacity\nA\tB\t10\nB\tC\t20\nA\tC\t30\n",
        "from node   to node   capacity\nA           B         10\nB  C  20\nA  C  30\n",
        "A\t\tB\t10\nB \t C\t20\nA\tC\t\t30\n",
        "source\ttarget\tnote\tcapacity\nA\tB\t\t10\nB\tC\tnew one\t20\nA\tC\t\t30\n",
    ],
)
def test_tabs_and_spaces(tmp_path, content):
    assert links(tmp_path, content) == TWO_WAY


def test_names_with_spaces_in_columns_that_are_lined_up(tmp_path):
    content = "source\t\ttarget\tcapacity\nNew York\tBoston\t10\nReno\t\tBoston\t20\n"
    assert links(tmp_path, content)["New York", "Boston"] == 10


def test_empty_cells_between_tabs_keep_their_place(tmp_path):
    assert sent(tmp_path, "\tA\tB\tC\nA\t\t1\t20\nB\t2\t\t3\nC\t4\t5\t\n") == [20]
    content = "src\tdst\tdemand\tnote\nA\tC\t20 Mbps\nA\tB\t1 Mbps\n"
    assert sent(tmp_path, content, "source,target,capacity (Mbps)\n" + ROWS) == [20]


@pytest.mark.parametrize(
    "content",
    [
        f"[Nodes]\nname,lon,lat\nD,4,4\nA,1,1\nB,2,2\nC,3,3\n\n[Links]\n{LINKS}",
        f"id,name,lon,lat\n1,D,4,4\n2,A,1,1\n3,B,2,2\n4,C,3,3\n\n{LINKS}",
        f"# routers\nD\nA\nB\nC\n# links\n{ROWS}",
        f"Edges:\n{LINKS}Nodes:\nnode\nD\nA\nB\nC\n",
        "router\n# name lon lat\nD 4 4\nA 1 1\nB 2 2\nC 3 3\nlink\n# x y capacity\n"
        + ROWS.replace(",", " "),
    ],
)
def test_a_table_of_nodes_beside_the_links(tmp_path, content):
    found = network(tmp_path, content)
    assert links(tmp_path, content) == TWO_WAY and found.nodes == ("D", "A", "B", "C")
    assert found.origin.places[:1] == (((4, 4),) if "lon" in content else ())


def test_links_and_demands_in_one_file(tmp_path):
    content = f"All in Mbps\nlinks\n{LINKS}demands\nsrc,dst,demand\nA,C,20\n"
    found = network(tmp_path, content)
    assert found.origin.unit.name == "Mbps" and sent(tmp_path, content, found) == [20]
    with refused("none is titled 'demands'"):
        sent(tmp_path, f"nodes\nA\nB\nC\nlinks\n{LINKS}")


def test_pyntms_nodes_come_after_those_of_its_links(tmp_path):
    content = (
        "INTERFACES_TABLE\nnode_object_name\tremote_node_object_name\tcapacity\nA\tB\t1\nB\tA\t1\n"
        "\nNODES_TABLE\nname\tlon\tlat\nC\t5\t6\nB\t3\t4\n"
    )
    found = network(tmp_path, content)
    assert found.nodes == ("A", "B", "C") and found.origin.places[1:] == ((3, 4), (5, 6))


@pytest.mark.parametrize(
    "demand",
    [
        {"s": "A", "t": "C", "v": [20, 0, 4.5]},
        {"source": "A", "target": "C", "traffic": [20, 0, 4.5], "path": ["A", "C"]},
        {"src": "A", "dst": "C", "values": [20, 0, 4.5]},
    ],
)
def test_a_value_for_each_time_slot(tmp_path, demand):
    assert sent(tmp_path, json.dumps({"demands": [demand]})) == [20, 0, 4.5]
    with refused("demand 1 does not have 2 values"):
        sent(tmp_path, json.dumps({"num_time_slots": 2, "demands": [demand]}))


def test_a_list_that_is_not_the_demand(tmp_path):
    assert sent(tmp_path, '[{"src": "A", "dst": "C", "path": [0, 2], "demand": 20}]') == [20]
