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
    for each in _declared(graph, "edge"):
        title = titles[each.attributes.get("id")] = name_in(source, each, "title")
        defaults[title] = each.text_of("default")
    declared = {each.attributes.get("title", ""): each for each in _declared(graph, "node")}
    node_titles = {each.attributes.get("id"): title for title, each in declared.items()}
    node_defaults = {title: each.text_of("default") for title, each in declared.items()}
    links = LinkList(source, _direction(source, graph, "defaultedgetype"), usually_two_way=True)
    holders = list(_holders(graph))
    for node in holders[1:]:
        links.add_node(name := name_in(source, node, "id"), node.attributes.get("label"), node.line)
        links.describe(name, node_defaults | _values(node, node_titles))
        for place in node.all("position"):
            links.locate(name, place.attributes)
    for edge in (edge for holder in holders for edge in holder.all("edges", "edge")):
        data = {key: text for key, text in edge.attributes.items() if key in ("weight", "label")}
        data |= _values(edge, titles)
        ends = name_in(source, edge, "source"), name_in(source, edge, "target")
        one_way, name = _direction(source, edge, "type"), edge.attributes.get("id", "")
        links.add_link(*ends, without_nan(defaults | data), edge.line, one_way, name)
    return links


def _declared(graph: Element, kind: str) -> Iterator[Element]:
    for group in graph.all("attributes"):
        if group.attributes.get("class") == kind:
            yield from group.all("attribute")


def _values(element: Element, titles: dict[str | None, str]) -> dict[str, str]:
    """Return the attributes of a node or an edge, by their `titles`."""
    values = (each.attributes for each in element.all("attvalues", "attvalue"))
    by_id = {each.get("for", each.get("id", "")): each.get("value", "") for each in values}
    return {titles.get(key, key): text for key, text in by_id.items()}


def _holders(element: Element) -> Iterator[Element]:
    """Yield a graph and then its nodes, which may hold nodes and edges of their own."""
    yield element
    for node in element.all("nodes", "node"):
        yield from _holders(node)


def _direction(source: Source, element: Element, key: str) -> bool | None:
    if (text := element.attributes.get(key, "").lower()) not in _ONE_WAY:
        raise source.error(element.line, f"{key!r} is {text!r:.40}; write directed or undirected")
    return _ONE_WAY[text]
