"""Write a network and its traffic in each format and spelling that is read.

A writer returns a `File`. Capacities and demands are in Gbit/s, unless the file says otherwise.
"""

import io
import json
import pickle
from datetime import datetime, timedelta
from typing import NamedTuple

import networkx as nx
import numpy as np
import openpyxl

NAMES = ["Köln", "Łódź", "東京", "NA", "007", "tor-1", "Bonn", "x_2"]
STATES = [("status", "up", "down"), ("Enabled", "yes", "no"), ("oper_state", "Active", "Retired")]
# Columns that change nothing, with their values.
OF_LINKS = {
    "owner": ("us", "leased"),
    "latency_ms": (3, 12),
    "installed": ("2019-03-01", "2022-11-30"),
    "used_capacity": (1, 2),
    "utilization": (35, 80),
    "price_per_Mbps": (2, 5),
    "members": (1,),
    "fiber_count": (48, 96),
    "region_state": ("TX", "OK"),
}
OF_DEMANDS = {
    "class": ("voice", "data"),
    "packets": (100, 2000),
    "sampling_rate": (1,),
    "share (%)": (5, 20),
    "price": (10, 99),
    "traffic class": (0, 5),
    "comment": ("", "was down in May"),
}


class Instance(NamedTuple):
    names: list
    cables: list  # (place, place, capacity)
    trace: np.ndarray
    random: np.random.Generator

    def pick(self, *options):
        return options[self.random.integers(len(options))]

    @property
    def links(self):
        return [(self.names[a], self.names[b], value) for a, b, value in self.cables]

    @property
    def arcs(self):
        return [*self.links, *((b, a, value) for a, b, value in self.links)]

    @property
    def capacity(self):
        matrix = np.zeros(self.trace.shape[1:])
        for a, b, value in self.cables:
            matrix[a, b] = matrix[b, a] = value
        return matrix

    def pairs(self, time=0):
        matrix = self.trace[time]
        return [(self.names[a], self.names[b], float(matrix[a, b])) for a, b in np.argwhere(matrix)]


class File(NamedTuple):
    name: str
    content: object  # text, bytes, or rows of cells
    choices: dict = {}  # noqa: RUF012
    has_unit: bool = False
    snapshots: int = 1


def random_instance(seed, size=None, degree=3, pairs=None):
    """Values are multiples of 1/4, so that none has three decimals, which could be thousands."""
    random = np.random.default_rng(seed)
    size = size or int(random.integers(4, 6))
    ends = {(int(random.integers(node)), node) for node in range(1, size)}
    ends |= {
        tuple(sorted(random.choice(size, 2, False).tolist())) for _ in range(degree * size // 2)
    }
    cables = [
        (*random.permutation(each).tolist(), int(random.integers(5, 400)) / 4)
        for each in sorted(ends)
    ]
    share = pairs / size**2 if pairs else 0.7
    trace = random.integers(1, 200, (2, size, size)) / 4 * (random.random((2, size, size)) < share)
    trace[:, 0, 1], trace[:, 1, 0] = 2.5, 7.0
    trace[:, range(size), range(size)] = 0
    named = size <= len(NAMES) and random.random() < 0.6
    names = random.permutation(NAMES)[:size].tolist() if named else list(range(size))
    return Instance(names, cables, trace, random)


def _saved(save, *arguments, **named):
    stream = io.BytesIO()
    save(stream, *arguments, **named)
    return stream.getvalue()


def _lines(rows, separator=" "):
    return "".join(separator.join(map(str, row)) + "\n" for row in rows)


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(list(row))
    return _saved(book.save)


def _harmless(it, columns):
    return [each for each in columns.items() if it.pick(True, False, False)]


def _down_pairs(it):
    return [it.random.permutation(np.array(it.names, object))[:2] for _ in range(it.pick(0, 1, 3))]


def _cluttered(it, rows, columns):
    """Return a table with columns that change nothing, and perhaps rows that are down."""
    header, *body = rows
    extra, (state, up, down) = _harmless(it, columns), it.pick(*STATES)
    if it.pick(True, True, False):
        header, again = (*header, state), [it.pick(*body) for _ in range(it.pick(0, 1, 3))]
        body = [(*row, up) for row in body] + [(*row, down) for row in again]
    body = [(*row, *(it.pick(*values) for _, values in extra)) for row in body]
    return _shuffled(it, [(*header, *dict(extra)), *body])


def _graph(it, key="capacity"):
    directed = it.pick(False, True)
    graph = (
        it.pick(nx.DiGraph, nx.MultiDiGraph)() if directed else it.pick(nx.Graph, nx.MultiGraph)()
    )
    graph.add_nodes_from(it.random.permutation(np.array(it.names, object)).tolist())
    graph.add_weighted_edges_from(it.arcs if directed else it.links, weight=key)
    harmless, (state, up, down) = _harmless(it, OF_LINKS), it.pick(*STATES)
    for *_, attributes in graph.edges(data=True):
        attributes |= {name: it.pick(*values) for name, values in harmless} | {state: up}
    for a, b in _down_pairs(it):
        if graph.is_multigraph() or not graph.has_edge(a, b):
            graph.add_edge(a, b, **{key: 50.0, state: down})
    return graph


def _ends(it):
    return it.pick(
        ("source", "target"),
        ("SRC", "DST"),
        ("From Node", "To Node"),
        ("A End", "Z End"),
        ("node1", "node2"),
        ("origin", "destination"),
        ("ingress_router", "egress_router"),
    )


def _shuffled(it, rows):
    order = it.random.permutation(len(rows[0]))
    return [[row[at] for at in order] for row in rows]


def _link_rows(it):
    heading = it.pick("capacity", "Bandwidth", "bw", "Link Speed", "max_capacity")
    rows = [(f"c{at}", *link, 7) for at, link in enumerate(it.pick(it.links, it.arcs))]
    return _cluttered(it, [("circuit", *_ends(it), heading, "cost"), *rows], OF_LINKS)


def _demand_rows(it):
    heading = it.pick("demand", "Traffic", "volume", "bandwidth", "Peak Load")
    rows = [(at + 1, *pair) for at, pair in enumerate(it.pairs())]
    return _cluttered(it, [("flow_id", *_ends(it), heading), *rows], OF_DEMANDS)


def _with_unit(it, value):
    unit, scale = it.pick(("Gbps", 1), (" Gbit/s", 1), ("G", 1), (" Mb/s", 1000), ("MB/s", 125))
    return f"{value * scale}{unit}"


def _typed(it):
    rows = []
    for a, b, value in it.links:
        both = [(a, b, "Directed", value), (b, a, "Directed", value)]
        halves = [(a, b, "Undirected", value / 2), (b, a, "undirected", value / 2)]
        rows += it.pick(both, [(a, b, "Undirected", value)]) if rows else halves
    return [("Source", "Target", "Type", "capacity"), *rows]


def _named_matrix(it, matrix):
    down, across = (it.random.permutation(len(matrix)) for _ in range(2))
    body = [[it.names[a], *matrix[a, across].tolist()] for a in down]
    return [["", *(it.names[b] for b in across)], *body]


def _by_position(it):
    links = [{"source": a, "target": b, "capacity": value} for a, b, value in it.cables]
    return json.dumps({"nodes": [{"name": name} for name in it.names], "links": links})


def topohub(it):
    rows = {
        str(a): {str(b): row[b] for b in np.flatnonzero(row)} for a, row in enumerate(it.trace[0])
    }
    nodes = [{"id": at, "name": str(name)} for at, name in enumerate(it.names)]
    edges = [{"source": a, "target": b, "capacity": value} for a, b, value in it.cables]
    document = {"directed": False, "graph": {"demands": rows}, "nodes": nodes, "edges": edges}
    return File("both.json", json.dumps(document, ensure_ascii=it.pick(True, False)))


def sndlib_native(it, links=True):
    sections = {
        "META": ["unit = MBITPERSEC"],
        "NODES": [f"{name} ( 1.0 2.0 )" for name in it.names],
        "LINKS": [f"L ( {a} {b} ) {c * 1000} 0 0 0 ( 40 1 )" for a, b, c in it.links if links],
        "DEMANDS": [f"D ( {a} {b} ) 2 {c * 500} UNLIMITED" for a, b, c in it.pairs()],
        "ADMISSIBLE_PATHS": [],
    }
    text = "".join(f"# {name}\n{name} (\n{_lines(zip(rows))})\n" for name, rows in sections.items())
    return File("both.txt", "?SNDlib native format; type: network; version: 1.0\n" + text, {}, True)


def sndlib_xml(it, links=True):
    def ends(a, b):
        return f"<source>{a}</source><target>{b}</target>"

    installed = "<preInstalledModule><capacity>{}</capacity></preInstalledModule>"
    text = (
        '<network xmlns="http://sndlib.zib.de/network"><networkStructure><nodes>\n'
        + "".join(f'<node id="{name}"/>\n' for name in it.names)
        + "</nodes><links>\n"
        + "".join(
            f"<link>{ends(a, b)}{installed.format(c)}</link>\n" for a, b, c in it.links if links
        )
        + "</links></networkStructure><demands>\n"
        + "".join(
            f"<demand>{ends(a, b)}<demandValue> {c} </demandValue></demand>\n"
            for a, b, c in it.pairs()
        )
        + "</demands></network>\n"
    )
    return File("both.xml", text)


def pyntm(it):
    links = [("node_object_name", "remote_node_object_name", "name", "cost", "capacity")]
    links += [(a, b, "eth0", 1, value) for a, b, value in it.arcs]
    demands = [("source", "dest", "traffic", "name"), *((*pair, "d") for pair in it.pairs())]
    rows = [("INTERFACES_TABLE",), *links, (), ("DEMANDS_TABLE",), *demands]
    return File("model.csv", _lines(rows, "\t"))


def xlsx(it):
    sheets = {"Notes": [["Drawn at random"]], "Sheet2": _link_rows(it), "Traffic": _demand_rows(it)}
    return File("both.xlsx", workbook(**sheets))


def _dot(it):
    kind, arrow, links = it.pick(("graph", "--", it.links), ("digraph", "->", it.arcs))
    edges = (
        f'"{a}" {arrow} "{b}" [cost=1, capacity="{_with_unit(it, c)}"];\n' for a, b, c in links
    )
    return File("net.dot", f"/* a test */ {kind} net {{\n{''.join(edges)}}}\n", {}, True)


def _repetita(it):
    nodes = [("NODES", len(it.names)), ("label", "x", "y"), *((name, 0, 0) for name in it.names)]
    arcs = [("e", *ends, 1, value, 1) for a, b, value in it.cables for ends in ((a, b), (b, a))]
    edges = [("EDGES", len(arcs)), ("label src dest weight bw delay",), *arcs]
    return File("net.graph", _lines([*nodes, *edges]))


def _ns3(it):
    links = [(a, b, f"{value}Gbps", "1us", 0) for a, b, value in it.cables]
    size = len(it.names)
    return File("topology.txt", _lines([(size, size, len(links)), range(size), *links]), {}, True)


def _rocketfuel(it):
    """It has no capacities, so each cable stands as often as it has quarters of a Gbit/s."""
    rows = [(a, b, 3) for a, b, value in it.arcs for _ in range(int(4 * value))]
    return File("weights.intra", _lines(rows), {"capacity": 0.25})


# These name their nodes by number, so they are written only for instances that do too.
NUMBERED = ("ns-3", "bare matrix")
NETWORK_WRITERS = {
    "link table": lambda it: File("net.csv", _link_rows(it)),
    "bare table": lambda it: File("net.csv", it.pick(it.links, it.arcs)),
    "foreign headings": lambda it: File(
        "net.csv",
        [("Von", "Nach", "Kapazität"), *it.links],
        {"link_ends": "von,nach", "capacity_column": "Kapazität"},
    ),
    "direction column": lambda it: File("net.csv", _typed(it), {}),
    "unit in heading": lambda it: File(
        "net.csv",
        [(*_ends(it), "Capacity (Mbit/s)"), *((a, b, c * 1000) for a, b, c in it.links)],
        has_unit=True,
    ),
    "unit in cells": lambda it: File(
        "net.csv",
        [(*_ends(it), "capacity"), *((a, b, _with_unit(it, c)) for a, b, c in it.links)],
        has_unit=True,
    ),
    "unit column": lambda it: File(
        "net.csv",
        [(*_ends(it), "capacity", "unit")]
        + [(a, b, *it.pick((c, "Gbps"), (c * 1000, "Mbps"))) for a, b, c in it.links],
        has_unit=True,
    ),
    "named matrix": lambda it: File("net.csv", _named_matrix(it, it.capacity)),
    "bare matrix": lambda it: File("net_int.txt", it.capacity.tolist()),
    "node-link": lambda it: File(
        "net.json", json.dumps(nx.node_link_data(_graph(it), edges=it.pick("links", "edges")))
    ),
    "by position": lambda it: File("net.json", _by_position(it)),
    "Cytoscape": lambda it: File("net.json", json.dumps(nx.cytoscape_data(_graph(it)))),
    "GraphML": lambda it: File("net.graphml", "\n".join(nx.generate_graphml(_graph(it, "bw")))),
    "GML": lambda it: File("net.gml", "\n".join(nx.generate_gml(_graph(it)))),
    "GEXF": lambda it: File("net.gexf", "\n".join(nx.generate_gexf(_graph(it)))),
    "edge list": lambda it: File(
        "net.edgelist", "\n".join(nx.generate_edgelist(_graph(it), it.pick(" ", "\t", ",")))
    ),
    "DOT": _dot,
    "REPETITA": _repetita,
    "ns-3": _ns3,
    "Rocketfuel": _rocketfuel,
    "TopoHub": topohub,
    "SNDlib": sndlib_native,
    "SNDlib XML": sndlib_xml,
    "pyNTM": pyntm,
    "workbook": xlsx,
}


def _records(it, headings, cells, **choices):
    """Each demand comes as two records, in the first and the last minute of its five."""
    start = datetime(2024, 3, 14, 23, 55)
    rows = [
        (*cells(start + timedelta(minutes=5 * time + late)), a, b, value / 2)
        for time in range(2)
        for late in (0, 4)
        for a, b, value in it.pairs(time)
    ]
    rows = [rows[at] for at in it.random.permutation(len(rows))]
    table = [(*headings, *_ends(it), "volume"), *rows]
    return File("trace.csv", table, {"interval": 300, "combine": "sum", **choices}, snapshots=2)


def _dated(it):
    form = it.pick(
        *("%Y-%m-%dT%H:%M:%SZ", "%Y/%m/%d %H:%M", "%d.%m.%Y %H:%M", "%d/%m/%Y %H:%M:%S"),
        *("%m/%d/%Y %I:%M %p", "%d %b %Y %H:%M", "%Y%m%d%H%M", "%Y%m%dT%H%M%S"),
    )
    heading = it.pick("time", "Timestamp", "start_time", "first_seen", "Zeit")
    return _records(it, [heading], lambda moment: [moment.strftime(form)])


def _date_and_time(it):
    forms = it.pick("%Y-%m-%d", "%d/%m/%Y", "%Y%m%d"), it.pick("%H:%M", "%H:%M:%S", "%H%M%S")
    return _records(it, ["Date", "Time"], lambda moment: [*map(moment.strftime, forms)])


def _counted(it):
    heading, scale, choices = it.pick(
        ("ts", 1, {}), ("time_ms", 1000, {}), ("t", 1000, {"time_unit": "ms"})
    )
    zero = datetime(1970, 1, 1)
    return _records(it, [heading], lambda at: [int((at - zero).total_seconds() * scale)], **choices)


def _series(it):
    heading, *values = it.pick(("snapshot", 0, 1), ("hour", 9, 17), ("scenario", "low", "high"))
    rows = [(values[time], *pair) for time in range(2) for pair in it.pairs(time)]
    return File("trace.csv", [(heading, *_ends(it), "demand"), *rows], snapshots=2)


def _pair_columns(it):
    pairs = np.argwhere(it.trace.any(axis=0))
    header = ["time", *(f"{it.names[a]}->{it.names[b]}" for a, b in pairs)]
    rows = [[300 * time, *matrix[tuple(pairs.T)].tolist()] for time, matrix in enumerate(it.trace)]
    return File("trace.csv", [header, *rows], snapshots=2)


def _in_order(write, snapshots=2):
    """Return a writer of matrices that name no nodes, in an order that `nodes` gives."""

    def writer(it):
        order = it.random.permutation(len(it.names))
        name, content = write(it, it.trace[:, order][:, :, order])
        return File(name, content, {"nodes": [it.names[at] for at in order]}, False, snapshots)

    return writer


def _repetita_demands(_, trace):
    rows = [("d", a, b, trace[0, a, b]) for a, b in np.argwhere(trace[0])]
    return "d.demands", _lines([("DEMANDS", len(rows)), ("label src dest bw",), *rows])


def _array(it, trace):
    array = trace.astype(it.pick("<f8", ">f8", "<f4"), order=it.pick("C", "F"))
    return it.pick(array, array.reshape(2, -1))


DEMAND_WRITERS = {
    "list": lambda it: File("d.csv", _demand_rows(it)),
    "bare list": lambda it: File("d.csv", it.pairs(), {"demand_ends": (1, 2)}),
    "unit in heading": lambda it: File(
        "d.csv",
        [(*_ends(it), "traffic_kbps"), *((a, b, c * 1e6) for a, b, c in it.pairs())],
        has_unit=True,
    ),
    "unit in cells": lambda it: File(
        "d.csv",
        [(*_ends(it), "demand"), *((a, b, _with_unit(it, c)) for a, b, c in it.pairs())],
        has_unit=True,
    ),
    "bytes": lambda it: File(
        "d.csv",
        [("time", *_ends(it), "bytes"), *((0, a, b, c * 60e9 / 8) for a, b, c in it.pairs())],
        {"interval": 60},
        True,
    ),
    "dates": _dated,
    "date and time": _date_and_time,
    "counted time": _counted,
    "series": _series,
    "pair columns": _pair_columns,
    "named matrix": lambda it: File("d.csv", _named_matrix(it, it.trace[0])),
    "bare matrix": _in_order(lambda it, trace: ("d.csv", trace[0].tolist()), 1),
    "flattened": _in_order(
        lambda it, trace: (it.pick("d.hist", "d.txt"), _lines(trace.reshape(2, -1)))
    ),
    "REPETITA": _in_order(_repetita_demands, 1),
    "npy": _in_order(lambda it, trace: ("d.npy", _saved(np.save, _array(it, trace)))),
    "npz": lambda it: File(
        "d.npz", _saved(np.savez, demands=it.trace, nodes=np.array(it.names)), snapshots=2
    ),
    "pickle": _in_order(
        lambda it, trace: ("d.pkl", pickle.dumps(_array(it, trace), it.pick(2, 3, 4, 5)))
    ),
    "JSON list": lambda it: File(
        "d.json",
        json.dumps([dict(zip(("src", "dst", "demand"), each, strict=True)) for each in it.pairs()]),
    ),
    "JSON matrix": _in_order(lambda it, trace: ("d.json", json.dumps(trace.tolist()))),
    "edge list": lambda it: File("d.txt", _lines((a, b, {"demand": c}) for a, b, c in it.pairs())),
    "TopoHub": topohub,
    "SNDlib": sndlib_native,
    "SNDlib XML": sndlib_xml,
    "dynamic SNDlib": lambda it: it.pick(sndlib_native, sndlib_xml)(it, links=False),
    "pyNTM": pyntm,
    "workbook": xlsx,
    "workbook matrix": lambda it: File("d.xlsx", workbook(TM=_named_matrix(it, it.trace[0]))),
}
