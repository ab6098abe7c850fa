"""SNDlib's files and TopoHub's copies of them, which hold a network and its demands."""

from pathlib import Path

import numpy as np
import pytest
import topohub

import ssdo
from tests.samples import optimum
from tests.ssdo.formats.files import write
from tests.ssdo.formats.triangle import network, refused
from tests.ssdo.formats.writers import Instance, random_instance, sndlib_native, sndlib_xml

TOPOHUB = Path(topohub.__file__).parent / "data" / "sndlib"


def polska(writer):
    document = topohub.get("sndlib/polska")
    trace = np.zeros((1, 12, 12))
    for source, row in document["graph"]["demands"].items():
        trace[0, int(source), [*map(int, row)]] = [*row.values()]
    cables = [(edge["source"], edge["target"], 0) for edge in document["edges"]]
    return writer(Instance([node["name"] for node in document["nodes"]], cables, trace, None))


@pytest.mark.parametrize("writer", [sndlib_native, sndlib_xml, None])
@pytest.mark.parametrize(("model", "mlu"), [(None, 1682), ("directed", 994.5)])
def test_polska_gives_what_the_harness_does(tmp_path, writer, model, mlu):
    file = write(tmp_path, "polska", polska(writer).content) if writer else TOPOHUB / "polska.json"
    with refused("18 of 18 links have no capacity"):
        ssdo.read_network(file)
    net = ssdo.read_network(file, 1000 if writer is sndlib_native else 1)
    trace = ssdo.read_demands(file, net, demand_model=model)
    assert optimum(ssdo.k_shortest_paths(net, 4), trace[0]) == pytest.approx(mlu, rel=5e-4)
    assert ("routed both ways" in trace.account) == (model is None)


@pytest.mark.parametrize("name", sorted(file.stem for file in TOPOHUB.glob("*.json")))
def test_topohubs_demands(name):
    file, listed = TOPOHUB / f"{name}.json", topohub.get(f"sndlib/{name}")["graph"]["demands"]
    (matrix,) = ssdo.read_demands(file, ssdo.read_network(file, 1))
    pairs = {
        (int(a), int(b)): value for a, row in listed.items() for b, value in row.items() if value
    }
    if not any(pair[::-1] in pairs for pair in pairs):
        pairs |= {pair[::-1]: value for pair, value in pairs.items()}
    assert {(a, b): matrix[a, b] for a, b in np.argwhere(matrix)} == pairs


@pytest.mark.parametrize(("writer", "suffix"), [(sndlib_native, "txt"), (sndlib_xml, "xml")])
def test_a_folder_of_dynamic_matrices(tmp_path, writer, suffix):
    it = random_instance(1)._replace(names=list("ABCDE")[: len(random_instance(1).names)])
    net = network(tmp_path, writer(it).content, "net")
    (folder := tmp_path / "matrices").mkdir()
    write(folder, "README.txt", "Five minutes each")
    # A dynamic matrix is directed even if it is triangular, and may be empty.
    expected = [np.triu(it.trace[0]), 0 * it.trace[0], it.trace[1]]
    for minute, matrix in zip((0, 5, 10), expected, strict=True):
        content = writer(it._replace(trace=matrix[None]), links=False).content
        write(folder, f"demandMatrix-20040301-00{minute:02}.{suffix}", content)
    scale = net.capacity.max() / it.capacity.max()
    assert np.array(list(ssdo.read_demands(folder, net))) == pytest.approx(
        scale * np.array(expected)
    )
    with refused("dynamic matrices, with no links"):
        ssdo.read_network(next(folder.glob("demand*")))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("?SNDlib native format; type: solution; version: 1.0\n", "line 1.*solution file"),
        ("NODES (\n A\n B\n)\nLINKS (\n L ( A B ) 1 0 0 0 ( )\n", "line 5.*cut short"),
        ("NODES (\n A\n B\n)\nLINKS (\n L ( A B ) 1 ( )\n)\n", "line 6.*no line of LINKS"),
        ("NODES (\n A\n)\nLINKS (\n L ( A B ) 1 0 0 0 ( )\n)\n", "line 5: node 'B'"),
    ],
)
def test_faults_name_their_line(tmp_path, content, cause):
    with refused(cause):
        network(tmp_path, content, "net.txt")
