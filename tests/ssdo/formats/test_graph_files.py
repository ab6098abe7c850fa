"""The syntax of GraphML, GML, GEXF and DOT, and files that are none of what we read."""

import bz2
import io
import pickle
import tarfile
import zipfile

import numpy as np
import pytest

import ssdo
from tests.samples import ROOT
from tests.ssdo.formats.files import write
from tests.ssdo.formats.triangle import LINKS, TWO_WAY, links, network, refused, sent

YED = """<graphml xmlns="http://graphml.graphdrawing.org/xmlns"
xmlns:y="http://www.yworks.com/xml/graphml"><key id="d" for="node" yfiles.type="nodegraphics"/>
<key id="c" attr.name="capacity"><default>10</default></key><graph edgedefault="directed">
<edge source="n0" target="n1" directed="false"/>
<node id="site"><graph edgedefault="undirected">
<node id="n0"><data key="d"><y:ShapeNode><y:NodeLabel>A</y:NodeLabel></y:ShapeNode></data></node>
<node id="n1"><data key="name">B</data></node><node id="C"/>
<edge source="n1" target="C" capacity="1"><data key="c">20</data></edge></graph></node>
<edge id="e" source="n0" target="C"><data key="c">30</data></edge>
<edge id="e" source="C" target="n0"><data key="c">30</data></edge></graph></graphml>"""
IGRAPH = """Creator "igraph" Version 1 graph [ # a comment with [
node [ id 1 name "A" x -Inf ] node [ id 2 name B ] node [ id 3 label "&#67;" graphics [ x 1 ] ]
edge [ source 1 target 2 capacity 1e1 id 1 ] edge [ source 2 target 3 capacity NaN id 1 ]
edge [ source 1 target 3 capacity 15 key 0 ] edge [ source 3 target 1 capacity 15 key 0 ] ]"""
GEPHI = """<gexf xmlns="http://gexf.net/1.3" version="1.3">
<graph defaultedgetype="directed"><attributes class="edge">
<attribute id="0" title="Capacity" type="double"><default>10</default></attribute></attributes>
<nodes><node id="0" label="A"/><node id="1" label="B"/><node id="2" label="C"/></nodes><edges>
<edge source="0" target="1" type="mutual"/>
<edge source="1" target="2" type="undirected">
<attvalues><attvalue for="0" value="20"/></attvalues></edge>
<edge source="0" target="2" type="undirected">
<attvalues><attvalue for="0" value="30"/></attvalues></edge>
</edges></graph></gexf>"""


@pytest.mark.parametrize(
    "content",
    [
        YED,
        IGRAPH,
        GEPHI,
        "strict graph { edge [capacity=10]; A -- B -- C; C -- B [capacity=20]\n"
        "subgraph s { edge [capacity=30] } subgraph s { A:e:n -- C } }",
        '# 1 "cpp"\nDiGraph "a b" { rankdir=LR; node [shape=box]\n'
        'n [label=<<b>A</b>>; label="\\N"]\n'
        'edge [dir=both]; "A" -> {B; C} [capacity=10][color=red] // more\n'
        "{A B} -> C [capacity=2e+1] /* done */ }",
    ],
    ids=["GraphML", "GML", "GEXF", "strict DOT", "DOT"],
)
def test_standard_syntax(tmp_path, content):
    assert links(tmp_path, content, "network", capacity=20) == TWO_WAY


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("<graphml><graph>\n<hyperedge/></graph></graphml>", "line 2: only plain edges"),
        ("<graphml><graph/><graph/></graphml>", "not one static graph"),
        (
            '<graphml><graph><node id="A"/>\n<node id="A"/></graph></graphml>',
            "line 2: this node has no id of its own",
        ),
        ('<gexf><graph mode="dynamic"/></gexf>', "not one static graph"),
        ("graph [ node [ id 0 ]\nedge [ source 0 target 1 ] ]", "line 2: no node has the id '1'"),
        ("graph [\nnode [ id 0 ", "line 2.*cut short"),
        ("graph {\nA -> B }", "line 2.*a digraph has ->"),
        ("digraph {\nA -> B [capacity=1", "line 2.*not read at .*capacity"),
        ("A B {'capacity': 1}\nNew York B {}\n", "line 2.*names hold spaces"),
        ("A B {'capacity': open('x')}\n", "line 1.*not plain values"),
        ("3 1 2\n2\n0 2 10Gbps 1us 0\n", "promises 2 links and has 1"),
        (",A,B,C\nA,0,1,1\nB,1,0,1\nC,1,1,0\n", "no capacity.*--capacity"),
        ("0,10,30\n5,0,20\n30,20,0\n", "a matrix of capacities or three links"),
    ],
    ids=lambda value: value[:20],
)
def test_faults_name_their_line(tmp_path, content, cause):
    with refused(cause):
        network(tmp_path, content, "network")


def packed(opener, add):
    stream = io.BytesIO()
    with opener(stream) as archive:
        add(archive)
    return stream.getvalue()


@pytest.mark.parametrize("name", ["file.csv", "file.graphml", "file.npy"])
@pytest.mark.parametrize(
    ("content", "kind"),
    [
        ("\n<!doctype html>\n<html><body>", "a saved web page"),
        ("version https://git-lfs.github.com/spec/v1\noid sha256:1\n", "a Git LFS pointer"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "an old .xls"),
        (bz2.compress(LINKS.encode()), "compressed"),
        (packed(lambda s: zipfile.ZipFile(s, "w"), lambda a: a.writestr("n.csv", "")), "a zip"),
        (
            packed(
                lambda s: tarfile.TarFile(None, "w", s), lambda a: a.addfile(tarfile.TarInfo("n"))
            ),
            "a tar",
        ),
        ((ROOT / "tests/stored/explicit-1.ssdo").read_bytes(), "a solution file"),
    ],
    ids=lambda value: value if len(value) < 20 else "",
)
def test_a_file_is_known_by_its_content(tmp_path, name, content, kind):
    with refused(f"this is {kind}"):
        network(tmp_path, content, name)
    with refused(f"this is {kind}"):
        sent(tmp_path, content, name=name)


@pytest.mark.parametrize(
    ("content", "kind"),
    [
        ("404: Not Found", "a web server's error"),
        ("*Vertices 3\n1 A\n", "a Pajek network"),
        ("nodes:\n  - id: A\n", "YAML"),
        ("1 @Aa,+XX + bb (1) -> <2> =r1 r0\n", "a Rocketfuel router map"),
        ("<topology><a/></topology>", "XML with the root <topology>"),
        ("3 2\n0 5 5\n1 7 9\n2 3 4\n0 1 6\n1 2 6\n", "an Inet topology"),
    ],
)
def test_formats_that_are_not_read_are_named(tmp_path, content, kind):
    with refused(f"this is {kind}"):
        network(tmp_path, content, "network", capacity=1, capacity_column="none")


def test_files_in_the_wrong_place(tmp_path):
    with refused("GraphML, which is not read for the demands"):
        sent(tmp_path, YED)
    with refused("pickle, which is not read for the network"):
        network(tmp_path, pickle.dumps(np.eye(3)))


def test_yates(data):
    folder = data / "yates"
    net = ssdo.read_network(folder / "abilene.dot")
    assert (net.n_nodes, net.n_links, set(net.capacity)) == (24, 54, {1e9, 1e10})
    with refused("144 values.*--nodes"):
        ssdo.read_demands(folder / "abilene.txt", net)
    trace = ssdo.read_demands(folder / "abilene.txt", net, nodes=folder / "abilene.hosts")
    listed = np.loadtxt(folder / "abilene.txt").reshape(-1, 12, 12)
    assert len(trace) == len(listed)
    assert trace[5][net.position("h2"), net.position("h10")] == listed[5, 1, 9]
    assert trace[5].sum() == pytest.approx(listed[5].sum() - listed[5].trace())


@pytest.mark.parametrize("protocol", [0, 2, 5])
def test_teals_paths(tmp_path, protocol):
    direct = ["A", "C"]
    content = pickle.dumps({("A", "C"): [["A", "B", "C"], direct, direct]}, protocol)
    paths = ssdo.read_paths(write(tmp_path, "p.pkl", content), network(tmp_path))
    assert paths.between("A", "C") == [("A", "C"), ("A", "B", "C")]
    with refused("other objects"):
        content = pickle.dumps({("A", "C"): [np.arange(2)]}, protocol)
        ssdo.read_paths(write(tmp_path, "p.pkl", content), network(tmp_path))
