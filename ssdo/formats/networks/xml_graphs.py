"""GraphML and GEXF. NetworkX reads the nodes and the attributes.

It would turn an undirected link round, merge links that share an id and skip those of a nested
graph. So it is given every link as a one-way link of the outer graph, with an id of its own.
"""

import io
from collections.abc import Callable
from typing import Any

import networkx as nx
from lxml import etree

from ssdo.formats.listing.capacities import declared_unit, without_nan
from ssdo.formats.listing.links import LinkList
from ssdo.formats.text.documents import parse_xml
from ssdo.formats.text.source import Source

_Edges = dict[int, tuple[Any, ...]]  # the ends and the attributes, by each edge's id
_ONE_WAY = {"directed": True, "true": True, "1": True, "": None}
_ONE_WAY |= dict.fromkeys(("undirected", "mutual", "false", "0"), False)


def read_graphml(source: Source) -> LinkList:
    root = parse_xml(source)
    known = {key.get("id") for key in root.iter("{*}key")}
    for name in {data.get("key", "") for data in root.iter("{*}data")} - known:  # as Neo4j writes
        etree.SubElement(root, root.tag[:-7] + "key", {"id": name, "attr.name": name})
    for key in root.iter("{*}key"):  # Amounts may have units, and defaults are for the links.
        key.attrib.update(
            {"attr.type": "string", "for": key.get("for", "all").replace("all", "edge")}
        )
    return _links(source, root, "edgedefault", "directed", _graphml)


def read_gexf(source: Source) -> LinkList:
    return _links(source, parse_xml(source), "defaultedgetype", "type", _gexf)


def _graphml(stream: io.BytesIO) -> tuple[nx.DiGraph, _Edges]:
    graph = nx.read_graphml(stream, force_multigraph=True)
    return graph, {key: (*ends, data) for *ends, key, data in graph.edges(keys=True, data=True)}


def _gexf(stream: io.BytesIO) -> tuple[nx.DiGraph, _Edges]:
    graph = nx.read_gexf(stream)
    return graph, {int(data.pop("id")): (*ends, data) for *ends, data in graph.edges(data=True)}


def _links(source: Source, root: Any, default: str, own: str, read: Callable) -> LinkList:
    """`default` is the attribute that gives a graph's direction, and `own` an edge's."""
    graphs = root.findall("{*}graph")
    if len(graphs) != 1 or graphs[0].get("mode") == "dynamic":
        raise source.error(None, "it is not one static graph; export a single one")
    for odd in root.iter("{*}hyperedge", "{*}locator"):
        raise source.error(odd.sourceline, "only plain edges are read; write out its links")
    listed = []
    for place, edge in enumerate([*root.iter("{*}edge")]):
        stated = (each.get(default) for each in edge.iterancestors())
        way = (edge.attrib.pop(own, "") or next(filter(None, stated), "")).lower()
        if way not in _ONE_WAY:
            raise source.error(edge.sourceline, f"the direction {way!r:.40} is unknown; mend it")
        listed.append((edge.sourceline, _ONE_WAY[way], edge.get("id", "")))
        edge.set("id", str(place))
        next(graphs[0].iterchildren("{*}edges"), graphs[0]).append(edge)
    lines = {}
    for node in [*root.iter("{*}node")]:
        if (name := node.get("id")) in lines or not name:
            raise source.error(node.sourceline, "this node has no id of its own; give it one")
        lines[name] = node.sourceline
        next(graphs[0].iterchildren("{*}nodes"), graphs[0]).append(node)
    groups = {inner.getparent().get("id") for inner in graphs[0].iterfind(".//{*}graph")}
    graphs[0].set(default, "directed")
    with source.damage_reported(f"{source.account.format} file"):
        graph, found = read(io.BytesIO(etree.tostring(root)))
        edges = [found[place] for place in range(len(listed))]

    links = LinkList(source, None, usually_two_way=True)
    links.capacities.declare(declared_unit(graph.graph))
    for name in (name for name in lines if name not in groups or graph.degree(name)):
        data = graph.graph.get("node_default", {}) | graph.nodes[name]
        links.add_node(name, data.get("label") or data.get("name"), lines[name])
        links.locate(name, data.pop("viz", {}))
        links.describe(name, data)
    for (tail, head, data), (line, one_way, name) in zip(edges, listed, strict=True):
        data = without_nan(graph.graph.get("edge_default", {}) | data)
        links.add_link(tail, head, data, line, one_way, name)
    return links
