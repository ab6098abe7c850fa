"""A column has a job only if its heading or a flag gives it one."""

import pytest

from tests.ssdo.formats.triangle import LINKS, ROWS, TWO_WAY, links, network, refused, sent


@pytest.mark.parametrize(
    "header",
    [
        "A-End,Z-End,Circuit Bandwidth",
        "Site A,Site B,Port Speed",
        "Local Device,Remote Device,ifSpeed",
        "head end,tail end,cap",
        "Node,Neighbor,Capacity",
        "srcNode,dstNode,linkBandwidth",
        "u,v,capacity",
        "#source,target,capacity",
    ],
)
def test_the_trades_headings(tmp_path, header):
    assert links(tmp_path, f"{header}\n{ROWS}", directed=True) == dict(list(TWO_WAY.items())[:3])


@pytest.mark.parametrize(
    "content",
    [
        LINKS + "#A,C,50\n//B,C,5\n",
        "# source target capacity\n" + ROWS.replace(",", " ") + "#A C 5\n",
        "id,source,target,capacity\n#1,A,B,10\n#2,B,C,20\n#3,A,C,30\n",
        "| source | target | capacity |\n|---|---|---|\n" + "|A|B|10|\n|B|C|20|\n|A|C|30|\n",
        "Ends,,Size\n" + LINKS + "Total,,60\n",
        f"```csv\n{LINKS}```\n",
    ],
)
def test_what_stands_around_a_table(tmp_path, content):
    assert links(tmp_path, content) == TWO_WAY


def test_names_may_start_like_comments(tmp_path):
    net = network(tmp_path, "source,target,capacity\n#1,#2,10\n#3,#2,20\n")
    assert sent(tmp_path, "src,dst,demand\n#1,#3,5\n#9,#3,7\n", net) == [5]


def test_a_line_of_counts_is_no_link(tmp_path):
    found = network(tmp_path, "3 3\n0 1 10\n1 2 20\n0 2 30\n")
    assert found.n_links == 6 and "counts of nodes and links (line 1)" in found.account


@pytest.mark.parametrize(
    ("content", "choices", "cause", "cure"),
    [
        (
            "Von,Nach,Gbit\n" + ROWS,
            {},
            "no column holds the source.*--link-ends",
            {"link_ends": "Von,Nach", "capacity_column": "gbit"},
        ),
        (
            "source,target,weight\n" + ROWS,
            {},
            "one of 'weight' with --capacity-column",
            {"capacity_column": "weight"},
        ),
        (ROWS, {"capacity": 5}, "column 3 could be a weight", {"capacity_column": 3}),
        (
            "A,B,1,10\nB,C,1,20\nA,C,1,30\n",
            {},
            "4 cells.*--capacity-column",
            {"capacity_column": 4},
        ),
        (
            "src,dst,bw,speed\nA,B,10,1\nB,C,20,1\nA,C,30,1\n",
            {},
            "could each be the capacity",
            {"capacity_column": "bw"},
        ),
        (
            "src,dst,cap,rev_cap\nA,B,10,1\nB,C,20,1\nA,C,30,1\n",
            {},
            "the way back",
            {"capacity_column": "cap"},
        ),
    ],
)
def test_links_are_refused_until_a_flag_settles_them(tmp_path, content, choices, cause, cure):
    with refused(cause):
        links(tmp_path, content, **choices)
    assert links(tmp_path, content, **choices, **cure) == TWO_WAY


def test_weights_are_not_capacities(tmp_path):
    assert set(links(tmp_path, ROWS, capacity=5, capacity_column="none").values()) == {5}
    with refused("could be a header"):
        links(tmp_path, "Von;Nach\nA;B\nB;C\nA;C\n", capacity=5)
    with refused("'speed', which is not one column; give one of 'source'"):
        links(tmp_path, LINKS, capacity_column="speed")
    with refused("looks like the demands"):
        links(tmp_path, "source,target,demand\n" + ROWS)


@pytest.mark.parametrize(
    "content",
    [
        "Demand ID,From,To,Mbps\n1,A,C,20",
        "flow,src,dst,bandwidth\n1,A,C,5\n2,A,C,15",
        "demand,src,dst,value\nD1,A,C,20",
        "src,dst,flow\nA,C,20",
        "src,dst,packets,bytes\nA,C,2,20",
        "src,dst,bandwidth,latency\nA,C,20,5",
        "src_ip,src_port,dst_ip,dst_port,total_bytes\nA,1,C,2,5\nA,7,C,2,15",
        ",src,dst,Avg Traffic\n0,A,C,5\n1,A,C,15",
        "class,src,dst,demand\ngold,A,C,5\nbulk,A,C,15",
        "src,dst,demand\nA,C,20\n#A,C,50",
        ",A,B,C,Total,Remarks\nA,0,1,20,21,peak\nB,0,0,0,0,\nC,0,0,0,0,\nTotal,0,1,20,21,",
        "C,B,A,\n20,0,0,A\n0,0,0,B\n0,0,0,C",
    ],
)
def test_the_demand_among_other_columns(tmp_path, content):
    assert sent(tmp_path, content) == [20]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("id,src,dst\n20,A,C", "no column is headed as the demand"),
        ("weight,src,dst\n20,A,C", "no column is headed as the demand"),
        ("load,src,dst,capacity\n20,A,C,30", "'capacity' makes this a table of links"),
        ("demand,src,dst,bandwidth\n20,A,C,5", "could each be the demand"),
    ],
)
def test_a_mere_number_is_no_demand(tmp_path, content, cause):
    with refused(f"line 1: {cause}.*--demand-column" if cause[0] == "n" else cause):
        sent(tmp_path, content)
    assert sent(tmp_path, content, demand_column=1) == [20]


@pytest.mark.parametrize("header", ["", "source,target,bandwidth\n"])
def test_the_network_is_not_its_own_demands(tmp_path, header):
    with refused("the network's table of links"):
        sent(tmp_path, header + ROWS, header + ROWS)


def test_matrices_one_under_another_are_no_list(tmp_path):
    with refused("2 matrices, one under another"):
        sent(tmp_path, "0 0 20\n0 0 0\n0 0 0\n" * 2, "0,1,5\n1,2,5\n")


def test_nine_numbers_a_line_need_not_be_flattened_matrices(tmp_path):
    pairs = ",".join(f"{source}-{target}" for source in "CBA" for target in "ABC")
    assert sent(tmp_path, f"{pairs}\n0,0,0,0,0,0,0,0,20\n") == [20]
    larger = "".join(",".join("01"[at != row] for at in range(9)) + "\n" for row in range(9))
    with refused("9 rows of 9 cells are no matrix for 3 nodes"):
        sent(tmp_path, larger)


def test_a_link_that_looks_like_counts_or_headings(tmp_path):
    with refused("line 1: this could be a header"):
        links(tmp_path, "4 3\n1 2\n2 3\n1 4\n", capacity=1)
    assert len(links(tmp_path, "4 3\n1 2\n2 3\n1 4\n", capacity=1, link_ends="1,2")) == 8
    assert len(links(tmp_path, "core,rack1\nrack1,rack2\ncore,edge\n", capacity=1)) == 6
