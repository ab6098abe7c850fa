import json

import networkx as nx
import numpy as np
import pytest

import ssdo
from ssdo.cli.layout import layout
from tests.ssdo.formats.files import write

PLACES = ((13.5, 52.5), (7.0, 51.0))
GRAPH = nx.Graph([("a", "b", {"capacity": 1})])
for _node, (_x, _y) in zip("ab", PLACES, strict=True):
    GRAPH.add_node(_node, Longitude=_x, Latitude=_y)
FILES = {
    "n.json": json.dumps(nx.node_link_data(GRAPH, edges="links")),
    "n.graphml": "\n".join(nx.generate_graphml(GRAPH)),
    "n.gml": "\n".join(nx.generate_gml(GRAPH)),
    "n.gexf": "\n".join(nx.generate_gexf(GRAPH)),
    "n.dot": 'graph { a [pos="13.5,52.5!"]; b [pos="7,51"]; a -- b [capacity=1] }',
    "n.csv": "source,target,capacity,source_lat,source_lon,target_lat,target_lon\n"
    "a,b,1,52.5,13.5,51,7\n",
    "n.graph": "NODES 2\nlabel x y\na 13.5 52.5\nb 7 51\n\nEDGES 1\n"
    "label src dest weight bw delay\ne 0 1 1 1 1\n",
    "n.txt": "?SNDlib native format; type: network; version: 1.0\n"
    "NODES (\n a ( 13.5 52.5 )\n b ( 7 51 )\n)\nLINKS (\n e ( a b ) 1 0 0 0 ( )\n)\n",
}


@pytest.mark.parametrize("name", FILES)
def test_coordinates_are_read(tmp_path, name):
    assert ssdo.read_network(write(tmp_path, name, FILES[name])).origin.places == PLACES


def line(places):
    graph = nx.path_graph(len(places))
    nx.set_node_attributes(graph, {at: x for at, x in enumerate(places) if x}, "pos")
    return layout(ssdo.Network.from_networkx(graph, 1))


@pytest.mark.parametrize("unknown", [None, (0, 0)])
def test_a_node_with_no_place_goes_between_its_neighbours(unknown):
    places, note = line([unknown if at == 4 else (1000 + at, 500) for at in range(10)])
    assert places[4] == pytest.approx([1004, 500], rel=1e-6) and "The 1 that" in note


def test_routers_of_one_site_are_parted_and_all_in_one_place_is_no_map():
    assert len(np.unique(line([(5, 5), (5, 5), (9, 9)])[0], axis=0)) == 3
    assert "by hops" in line([(0, 0)] * 3)[1]
