"""Which node a name, a number or a matrix's row stands for."""

import json

import pytest

import ssdo
from tests.ssdo.formats.files import write
from tests.ssdo.formats.triangle import LINKS, TWO_WAY, links, network, refused, sent

MATRIX = "0 0 20 0 0 0 0 0 0\n"


def gml(labels, key="label"):
    nodes = "".join(f'node [ id {at} {key} "{label}" ]\n' for at, label in enumerate(labels))
    edges = "".join(f"edge [ source {at} target {at + 1} capacity 1 ]\n" for at in range(2))
    return f"graph [ {nodes} {edges} ]"


def pairs(folder, net, content, **choices):
    (matrix,) = ssdo.read_demands(write(folder, "d.txt", content), net, **choices)
    return {(net.labels[a], net.labels[b]) for a, b in zip(*matrix.nonzero(), strict=True)}


@pytest.mark.parametrize("key", ["label", "name"])
def test_the_other_names_tell_ids_from_labels(tmp_path, key):
    net = network(tmp_path, gml([1, 2, 3], key), "n.gml")
    assert pairs(tmp_path, net, "src,dst,demand\n1,2,5\n3,1,5\n") == {("1", "2"), ("3", "1")}
    assert pairs(tmp_path, net, "src,dst,demand\n1,2,5\n0,1,5\n") == {("2", "3"), ("1", "2")}
    with refused("line 2: '1' is one node's id and another's label.*--names"):
        pairs(tmp_path, net, "src,dst,demand\n1,2,5\n")
    assert pairs(tmp_path, net, "src,dst,demand\n1,2,5\n", names="ids") == {("2", "3")}


def test_a_matrix_is_in_the_order_of_gmls_ids(tmp_path):
    net = network(tmp_path, gml([701, 174, 3356]), "n.gml")
    assert net.nodes == (174, 701, 3356) and pairs(tmp_path, net, MATRIX) == {("701", "3356")}
    net = network(tmp_path, gml([3, 1, 2]), "n.gml")
    with refused("different orders.*--nodes"):
        pairs(tmp_path, net, MATRIX)
    assert pairs(tmp_path, net, MATRIX, nodes=[1, 2, 3]) == {("1", "3")}


@pytest.mark.parametrize("listed", ["C\nB\nA\n", "hosts\n# by rank\nc\n\nB\nA", "C, B, A\n"])
def test_a_file_of_nodes_gives_the_order_of_the_rows(tmp_path, listed):
    nodes = write(tmp_path, "nodes.txt", listed)
    assert pairs(tmp_path, network(tmp_path), MATRIX, nodes=nodes) == {("C", "A")}


@pytest.mark.parametrize(("listed", "cause"), [("A\nB\nA\n", "twice"), ("A\nB\nD\n", "not in")])
def test_a_faulty_file_of_nodes(tmp_path, listed, cause):
    with refused(f"nodes.txt, line 3.*{cause}"):
        pairs(tmp_path, network(tmp_path), MATRIX, nodes=write(tmp_path, "nodes.txt", listed))


def test_json_link_ends(tmp_path):
    def document(ids, **top):
        listed = [
            {"source": 0, "target": 1, "capacity": 5},
            {"source": 1, "target": 2, "capacity": 7},
        ]
        return json.dumps({"nodes": [{"id": each} for each in ids], "links": listed, **top})

    assert links(tmp_path, document([1, 2, 3]))["2", "3"] == 7
    with refused("--link-ends ids or positions"):
        links(tmp_path, document([1, 0, 2]))
    assert links(tmp_path, document([1, 0, 2]), link_ends="positions")["0", "2"] == 7
    assert links(tmp_path, document([1, 0, 2]), link_ends="ids")["1", "2"] == 7
    assert links(tmp_path, document([1, 0, 2], multigraph=False, graph={}))["1", "2"] == 7


@pytest.mark.parametrize("other", ["a", "A.", "Ａ"])
def test_a_name_in_another_spelling_is_no_new_node(tmp_path, other):
    content = LINKS.replace("A,C", f"{other},C")
    with refused(r"\(line 4\) differ only.*--similar-names"):
        links(tmp_path, content)
    assert links(tmp_path, content, similar_names="same") == TWO_WAY
    assert network(tmp_path, content, similar_names="distinct").n_nodes == 4


def test_declared_nodes_may_differ_in_case(tmp_path):
    content = '{"nodes": ["a", "A"], "links": [{"source": "a", "target": "A", "capacity": 1}]}'
    assert network(tmp_path, content).nodes == ("a", "A")


def test_ids_written_as_decimals(tmp_path):
    assert network(tmp_path, "2.0 1.0 10.0\n1 0.000e+00 20\n").nodes == (0, 1, 2)


@pytest.mark.parametrize(
    ("page", "names"),
    [
        ("cp1251", "Москва Казань Тула"),
        ("cp866", "Москва Самара Тула"),
        ("cp850", "Köln Málaga Århus"),
        ("iso8859_2", "Łódź Kraków Gdańsk"),
        ("shift_jis", "東京 大阪 表示"),
        ("gbk", "北京 上海 广州"),
        ("euc_kr", "서울 부산 대구"),
    ],
)
def test_legacy_code_pages(tmp_path, page, names):
    table = dict(zip(b"ABC", names.split(), strict=True))
    net, demands = LINKS.translate(table), "src,dst,demand\nA,C,20\n".translate(table)
    for files in (demands, net.encode(page)), (demands.encode(page), net):
        with refused("--encoding"):
            sent(tmp_path, *files)
    assert sent(tmp_path, demands.encode(page), net, encoding=page) == [20]
    # The flag is for whichever file is not Unicode.
    for content in (net, net.encode(page)):
        assert network(tmp_path, content, encoding=page).nodes == tuple(names.split())


def test_a_name_with_and_without_its_domain(tmp_path):
    content = "device,neighbor,speed\nA,b.example.net,10\nB,C.example.net,20\nC,a.example.net,30\n"
    with refused("differ only by a domain.*--similar-names"):
        network(tmp_path, content)
    assert network(tmp_path, content, similar_names="same").nodes == ("A", "B", "C")
    assert network(tmp_path, content, similar_names="distinct").n_nodes == 6


@pytest.mark.parametrize(
    "rows", ["a,a.edge\nb,b.edge\na,b\n", "pod,x\npod.east,x\npod.west,x\n", "a,x\na.1,x\nb,x\n"]
)
def test_names_with_dots_that_are_other_nodes(tmp_path, rows):
    assert network(tmp_path, "source,target\n" + rows, capacity=1).n_nodes == 4


def test_a_domain_in_one_file_only(tmp_path):
    content = "src,dst,demand\nA.example.net,c.example.net,20\n"
    with refused("--similar-names same"):
        sent(tmp_path, content)
    assert sent(tmp_path, content, similar_names="same") == [20]
    long = "source,target,capacity\nA.lab,B.lab,1\nB.lab,C.lab,1\n"
    assert sent(tmp_path, "src,dst,demand\na,C,20\n", long, similar_names="same") == [20]
