"""One small network and its traffic, written in every format."""

import io
import json
import pickle

import networkx as nx
import numpy as np

LINKS = [(0, 1, 10.0), (1, 2, 20.5), (2, 3, 10.0), (3, 0, 5.0), (0, 2, 7.0)]
DEMAND = np.array([[0, 4, 9.5, 1], [2, 0, 0, 6], [0, 3, 0, 8.25], [5, 0, 1, 0]])
CAPACITY = np.zeros((4, 4))
for _tail, _head, _value in LINKS:
    CAPACITY[_tail, _head] = CAPACITY[_head, _tail] = _value
PAIRS = [(source, target, DEMAND[source, target]) for source, target in np.argwhere(DEMAND)]


def _lines(rows, separator=","):
    return "".join(separator.join(map(str, row)) + "\n" for row in rows)


def _saved(save, *arguments, **named):
    stream = io.BytesIO()
    save(stream, *arguments, **named)
    return stream.getvalue()


def _networks():
    graph = nx.Graph()
    graph.add_nodes_from([2, 0, 3, 1])
    graph.add_weighted_edges_from(LINKS, weight="capacity")
    arcs = [(f"e{s}{d}", s, d, 1, CAPACITY[s, d], 1) for s, d in np.argwhere(CAPACITY)]
    return {
        "links.json": json.dumps(nx.node_link_data(graph, edges="links"), indent=1),
        "edges.json": json.dumps(nx.node_link_data(graph.to_directed(), edges="edges")),
        "net.graphml": "\n".join(nx.generate_graphml(graph)),
        "net.gml": "\n".join(nx.generate_gml(graph)),
        "net.graph": "NODES 4\nlabel x y\n"
        + _lines(((f"n{at}", 0, 0) for at in range(4)), " ")
        + "\nEDGES 10\nlabel src dest weight bw delay\n"
        + _lines(arcs, " "),
        "net.csv": "source,target,capacity\n" + _lines(LINKS),
        "bare.csv": _lines(LINKS),
    }


def _demands():
    labelled = [["", 3, 2, 1, 0], *([at, *DEMAND[at, ::-1]] for at in (1, 0, 3, 2))]
    return {
        "d.hist": _lines([DEMAND.ravel()], " "),
        "d.demands": f"DEMANDS {len(PAIRS)}\nlabel src dest bw\n"
        + _lines((("d", *pair) for pair in PAIRS), " "),
        "list.csv": "src,dst,demand\n" + _lines(PAIRS),
        "bare_list.csv": _lines(PAIRS),
        "matrix.csv": _lines(DEMAND),
        "labelled.csv": _lines(labelled),
        "headed.csv": _lines([range(4), *DEMAND]),
        "d.npy": _saved(np.save, np.asfortranarray(DEMAND)),
        "d.npz": _saved(np.savez_compressed, demands=DEMAND[None, ::-1, ::-1], nodes=[3, 2, 1, 0]),
        **{f"d{level}.pkl": pickle.dumps(DEMAND.astype("f4"), level) for level in (0, 2, 4, 5)},
    }


def _encoded(files):
    return {name: text.encode() if isinstance(text, str) else text for name, text in files.items()}


NETWORKS, DEMANDS = _encoded(_networks()), _encoded(_demands())
TUNNELS = b"0 1:0-1,0-2-1\n1 3:1-2-3,1-0-3\n"


def write(folder, name, content):
    (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return folder / name
