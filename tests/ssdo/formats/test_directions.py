"""A link is one-way or two-way because a flag, the file or the whole listing says so."""

import json

import pytest

from tests.ssdo.formats.triangle import CABLES, ROWS, TWO_WAY, links, network, refused, sent

BACK = "B,A,10\nC,B,20\nC,A,30\n"


def as_json(ends, **top):
    listed = [{"source": a, "target": b, "capacity": value} for (a, b), value in ends.items()]
    return json.dumps({"links": listed, **top})


def test_a_few_one_way_links_among_pairs_listed_both_ways(tmp_path):
    content = ROWS + BACK + "C,D,5\n"
    assert links(tmp_path, content) == TWO_WAY | {("C", "D"): 5}
    assert "1 pair can send in one direction only" in network(tmp_path, content).account


def test_one_reversed_cable_does_not_decide_for_the_file(tmp_path):
    with refused("such as 'A' and 'C'.*--directed.*--undirected"):
        links(tmp_path, ROWS + "C,A,5\n")
    assert links(tmp_path, ROWS + "C,A,5\n", directed=True) == CABLES | {("C", "A"): 5}
    assert links(tmp_path, as_json(CABLES | {("C", "A"): 5}), "n.json")["A", "C"] == 35


@pytest.mark.parametrize(
    "content", [ROWS + BACK, as_json(TWO_WAY), as_json(TWO_WAY, directed=True)]
)
def test_links_listed_both_ways_are_never_doubled(tmp_path, content):
    assert links(tmp_path, content) == TWO_WAY
    with refused("would double"):
        links(tmp_path, content, directed=False)


def test_a_file_that_says_two_way_and_lists_both_ways(tmp_path):
    content, doubled = as_json(TWO_WAY, directed=False), {k: 2 * v for k, v in TWO_WAY.items()}
    with refused("marked as two-way and are also listed both ways"):
        links(tmp_path, content)
    assert links(tmp_path, content, directed=True) == TWO_WAY
    assert links(tmp_path, content, directed=False) == doubled
    assert links(tmp_path, as_json(TWO_WAY, directed=False, multigraph=True)) == doubled


@pytest.mark.parametrize(
    ("heading", "one", "two"),
    [("Type", "Directed", "Undirected"), ("bidirectional", "no", "YES"), ("one_way", "1", "0")],
)
def test_a_column_of_directions(tmp_path, heading, one, two):
    content = f"src,dst,capacity,{heading}\nA,B,10,{two}\nB,C,20,{one}\n"
    assert links(tmp_path, content) == {("A", "B"): 10, ("B", "A"): 10, ("B", "C"): 20}
    with refused("'A' -> 'C' has no direction"):
        links(tmp_path, content + "A,C,30,\n")
    assert sent(tmp_path, f"src,dst,demand,{heading}\nC,A,5,{two}\nC,A,7,{one}\n") == [5]


def test_other_types_say_nothing(tmp_path):
    content = "src,dst,capacity,type\n" + ROWS.replace("\n", ",fibre\n")
    assert links(tmp_path, content) == TWO_WAY


def test_a_row_that_may_be_turned_round(tmp_path):
    with refused("line 3.*may turn the row round"):
        links(tmp_path, "A End,Z End,capacity,direction\nA,B,10,forward\nA,B,5,reverse\n")
