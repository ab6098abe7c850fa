import gzip

import pytest

import ssdo
from tests.ssdo.formats.files import CAPACITY, NETWORKS, write

CSV = "source,target,capacity\nKöln,NA,1500.5\n007,Köln,20\n"
EXPECTED = {
    ("Köln", "NA"): 1500.5,
    ("NA", "Köln"): 1500.5,
    ("007", "Köln"): 20,
    ("Köln", "007"): 20,
}


def capacities(network):
    return dict(zip(network.links, network.capacity, strict=True))


@pytest.mark.parametrize("name", NETWORKS)
@pytest.mark.parametrize("form", ["plain", "gzip", "utf-16", "crlf", "no suffix"])
def test_every_format_gives_the_same_network(tmp_path, name, form):
    content = NETWORKS[name]
    name, content = {
        "plain": (name, content),
        "gzip": (f"{name.upper()}.gz", gzip.compress(content)),
        "utf-16": (name, content.decode().encode("utf-16")),
        "crlf": (name, b"\xef\xbb\xbf\r\n" + content.replace(b"\n", b"\r\n")),
        "no suffix": ("network", content),
    }[form]
    network = ssdo.read_network(write(tmp_path, name, content))
    assert network.nodes == (0, 1, 2, 3)
    assert (network.matrix(network.capacity) == CAPACITY).all()


@pytest.mark.parametrize(
    "content",
    [
        CSV.encode("cp1252"),
        ("\ufeff" + CSV).encode("utf-16-be"),
        CSV.replace("\n", "\r"),
        CSV.replace("ö", "o\u0308"),
        CSV.replace(",", ";").replace(".", ","),
        CSV.replace(",", "\t").replace("1500.5", "1.500,5"),
        CSV.replace(",", " "),
        CSV.replace("1500.5", '"1,500.5"'),
        "sep=;\n" + CSV.replace(",", ";"),
        "Backbone links, 2024\n\n" + CSV.replace("\n", "\n,,\n"),
        CSV.replace("source,target,capacity", "FROM , To Node , Bandwidth (Gb/s)"),
        "capacity,note,dst,src\n1500.5,,NA,Köln\n20,old,Köln,007\n",
    ],
)
def test_csv_as_people_save_it(tmp_path, content):
    assert capacities(ssdo.read_network(write(tmp_path, "net.csv", content))) == EXPECTED


def test_parallel_links_add_up_and_self_loops_go(tmp_path):
    file = write(tmp_path, "net.csv", "A,B,1\nA,B,2\nB,A,5\nB,B,\n")
    assert capacities(ssdo.read_network(file)) == {("A", "B"): 3, ("B", "A"): 5}
    assert capacities(ssdo.read_network(file, directed=False)) == {("A", "B"): 8, ("B", "A"): 8}


def test_a_missing_capacity_is_counted_and_never_guessed(tmp_path):
    file = write(tmp_path, "net.csv", "source,target,capacity\na,b,1\nb,c,\nc,d,\n")
    with pytest.raises(ssdo.FileError, match=r"line 3: 2 of 3 links have no capacity.*--capacity"):
        ssdo.read_network(file)
    assert sorted(ssdo.read_network(file, 7).capacity) == [1, 1, 7, 7, 7, 7]


def test_half_a_header_is_not_a_link(tmp_path):
    with pytest.raises(ssdo.FileError, match="line 1: no column holds the source"):
        ssdo.read_network(write(tmp_path, "n.csv", "target,capacity\nBonn,100\n"), capacity=1)


def test_a_number_that_could_be_read_two_ways(tmp_path):
    file = write(tmp_path, "net.csv", "source;target;capacity\na;b;1,500\n")
    with pytest.raises(ssdo.FileError, match=r"line 2.*may be 1.5 or 1500.*--decimal"):
        ssdo.read_network(file)
    assert ssdo.read_network(file, decimal=",").capacity[0] == 1.5


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("n.csv", "", "empty"),
        ("n.csv", "source,target,capacity\na,b,-1\n", "line 2.*zero or more"),
        ("n.csv", "source,target,capacity\na,b,ten\n", "line 2.*not a number"),
        ("n.csv", "source,target,capacity\na,b,1,5\n", "line 2.*4 cells"),
        ("n.csv", 'source,target,capacity\n"a,b,1\nb,c,2\n', "line 2.*quotation"),
        ("n.json", '{"links": [\n{"source": 0,}]}', "line 2.*not valid JSON"),
        ("n.json", '{"nodes": [0], "links": [\n{"source": 0, "target": 9}]}', "line 2.*'9'"),
        ("n.json", "[" * 100_000, "nested too deeply"),
        ("n.gml", "graph [" + "a [" * 100_000, "never closed"),
        ("n.graphml", "<a>" * 100_000, "Excessive depth"),
        ("n.graphml", '<!DOCTYPE a [<!ENTITY b SYSTEM "n.csv">]><a>&b;</a>', "not valid XML"),
        ("n.graph", "NODES 3\nlabel x y\na 0 0\n", "line 1.*cut short"),
        ("n.json.gz", gzip.compress(b"{}" * 999, mtime=0)[:25], "gzip"),
        ("n.csv", "".join(f"a{at},b{at},1\n" for at in range(10_001)), "limit of 20,000"),
    ],
    ids=lambda value: repr(value)[:24],
)
def test_bad_files_name_the_line_and_the_cause(tmp_path, name, content, message):
    with pytest.raises(ssdo.FileError, match=f"{name}.*{message}"):
        ssdo.read_network(write(tmp_path, name, content))


def test_the_size_limit_counts_unpacked_bytes(tmp_path, monkeypatch):
    monkeypatch.setattr("ssdo.model.limits.MAX_DOCUMENT_BYTES", 1000)
    with pytest.raises(ssdo.FileError, match="limit of 1,000 bytes"):
        ssdo.read_network(write(tmp_path, "n.json.gz", gzip.compress(b"{\n" + b" \n" * 999)))


@pytest.mark.parametrize(
    ("name", "nodes", "links"),
    [
        ("figret/Facebook_pod_a", 4, 12),
        ("figret/Facebook_pod_b", 8, 56),
        ("teal/UsCarrier.json", 158, 378),
        ("teal/Kdl.json", 754, 1790),
        ("teal/B4.json", 12, 38),
        ("teal/ASN2k.json", 1739, 8558),
        ("topology-zoo/UsCarrier.graphml", 158, 378),
        ("topology-zoo/Kdl.graphml", 754, 1790),
        ("topology-zoo/Uninett2010.graphml", 74, 202),
        ("topology-zoo/HiberniaGlobal.gml", 55, 162),
        ("topology-zoo/Highwinds.gml", 18, 62),
    ],
)
def test_public_networks(data, name, nodes, links):
    network = ssdo.read_network(data / name, capacity=1)
    assert (network.nodes, network.n_links) == (tuple(range(nodes)), links)


def test_the_topology_zoos_quirks(data):
    zoo = data / "topology-zoo"
    assert ssdo.read_network(zoo / "Kdl.graphml", capacity=1).capacity.sum() == 2 * 899
    hibernia = ssdo.read_network(zoo / "HiberniaGlobal.gml", capacity=1)
    assert len(set(hibernia.labels)) < len(set(hibernia.names)) == 55
    with pytest.raises(ssdo.FileError, match="3 of 101 links have no capacity"):
        ssdo.read_network(zoo / "Uninett2010.graphml")
