"""GEXF, as Gephi and NetworkX write it."""

from collections.abc import Iterator

from ssdo.formats.listing.capacities import without_nan
from ssdo.formats.listing.links import LinkList
from ssdo.formats.networks.graphml import name_in
from ssdo.formats.text.documents import Element, parse_xml
from ssdo.formats.text.source import Source

_ONE_WAY = {"directed": True, "undirected": False, "mutual": False, "": None}


def read_gexf(source: Source) -> LinkList:
    graphs = list(parse_xml(source).all("graph"))
    if len(graphs) != 1 or graphs[0].attributes.get("mode", "static") == "dynamic":
        raise source.error(None, "this GEXF is not one static graph; export a single moment")
    graph, titles, defaults = graphs[0], {}, dict[str, str]()
    for group in graph.all("attributes"):
        for each in group.all("attribute") if group.attributes.get("class") == "edge" else ():
            title = titles[each.attributes.get("id")] = name_in(source, each, "title")
            defaults[title] = each.text_of("default")
    links = LinkList(source, _direction(source, graph, "defaultedgetype"), usually_two_way=True)
    holders = list(_holders(graph))
    for node in holders[1:]:
        links.add_node(name_in(source, node, "id"), node.attributes.get("label"), node.line)
        for position in node.all("position"):
            links.locate(name_in(source, node, "id"), position.attributes)
    for edge in (edge for holder in holders for edge in holder.all("edges", "edge")):
        data = {key: text for key, text in edge.attributes.items() if key in ("weight", "label")}
        for value in edge.all("attvalues", "attvalue"):
            key = value.attributes.get("for", value.attributes.get("id", ""))
            data[titles.get(key, key)] = value.attributes.get("value", "")
        ends = name_in(source, edge, "source"), name_in(source, edge, "target")
        one_way, name = _direction(source, edge, "type"), edge.attributes.get("id", "")
        links.add_link(*ends, without_nan(defaults | data), edge.line, one_way, name)
    return links


def _holders(element: Element) -> Iterator[Element]:
    """Yield a graph and then its nodes, which may hold nodes and edges of their own."""
    yield element
    for node in element.all("nodes", "node"):
        yield from _holders(node)


def _direction(source: Source, element: Element, key: str) -> bool | None:
    if (text := element.attributes.get(key, "").lower()) not in _ONE_WAY:
        raise source.error(element.line, f"{key!r} is {text!r:.40}; write directed or undirected")
    return _ONE_WAY[text]
