"""GraphML: nested and mixed graphs too, which NetworkX drops or refuses."""

from collections.abc import Iterator

from ssdo.formats.listing.capacities import declared_unit, without_nan
from ssdo.formats.listing.links import LinkList
from ssdo.formats.text.account import some
from ssdo.formats.text.documents import Element, parse_xml
from ssdo.formats.text.source import Source

_ONE_WAY = {
    "directed": True,
    "true": True,
    "1": True,
    "undirected": False,
    "false": False,
    "0": False,
}
_SYNTAX = ("id", "source", "target", "directed", "sourceport", "targetport")


def read_graphml(source: Source) -> LinkList:
    root = parse_xml(source)
    graphs, keys = list(root.all("graph")), _Keys(root)
    if root.tag != "graphml" or len(graphs) != 1:
        cause = f"its <{root.tag:.40}> holds {len(graphs)} graphs; GraphML with one is needed"
        raise source.error(root.line, cause)
    links = LinkList(source, None, usually_two_way=True)
    links.capacities.declare(declared_unit(keys.data(graphs[0])))
    parts = list(_parts(source, graphs[0], None))
    edges = [(part, one_way) for part, one_way in parts if part.tag == "edge"]
    linked = {name_in(source, edge, end) for edge, _ in edges for end in ("source", "target")}
    groups = []
    for node in (part for part, _ in parts if part.tag == "node"):
        name, data = name_in(source, node, "id"), keys.data(node)
        if any(node.all("graph")) and name not in linked:
            groups.append(name)
        else:
            links.add_node(name, data.get("label") or data.get("name"), node.line)
            links.describe(name, data)
    if groups:
        source.account.leave_out(f"the groups {some(groups)}, but not what they hold")
    for edge, one_way in edges:
        ends = name_in(source, edge, "source"), name_in(source, edge, "target")
        own = {key: value for key, value in edge.attributes.items() if key not in _SYNTAX}
        one_way = _direction(source, edge, "directed", one_way)
        data, name = without_nan(own | keys.data(edge)), edge.attributes.get("id", "")
        links.add_link(*ends, data, edge.line, one_way, name)
    return links


def name_in(source: Source, element: Element, key: str) -> str:
    if (name := element.attributes.get(key, "")).strip():
        return name
    raise source.error(element.line, f"the <{element.tag}> has no {key!r}; add it")


def _direction(source: Source, element: Element, key: str, default: bool | None) -> bool | None:
    if (text := element.attributes.get(key)) is None:
        return default
    if (one_way := _ONE_WAY.get(text.strip().lower())) is None:
        allowed = "true or false" if key == "directed" else "directed or undirected"
        raise source.error(element.line, f"{key!r} is {text!r:.40}; write {allowed}")
    return one_way


def _parts(
    source: Source, graph: Element, one_way: bool | None
) -> Iterator[tuple[Element, bool | None]]:
    """Yield the nodes and edges of a graph and of those in it, with their graph's direction."""
    one_way = _direction(source, graph, "edgedefault", one_way)
    for part in graph.children:
        if part.tag in ("hyperedge", "locator"):
            cause = f"a <{part.tag}> is not read; write out its links as <edge> elements"
            raise source.error(part.line, cause)
        if part.tag in ("node", "edge"):
            yield part, one_way
            for inner in part.all("graph"):
                yield from _parts(source, inner, one_way)


class _Keys:
    """The declared attributes. One that is not declared goes by its key."""

    def __init__(self, root: Element) -> None:
        self._names: dict[str, str] = {}
        self._defaults: dict[str, dict[str, str]] = {"graph": {}, "node": {}, "edge": {}}
        for key in root.all("key"):
            known = key.attributes.get("id", "")
            name = self._names[known] = key.attributes.get("attr.name", known)
            for tag, defaults in self._defaults.items():
                if key.text_of("default") and key.attributes.get("for", "all") in (tag, "all"):
                    defaults[name] = key.text_of("default")
        self._defaults["node"] = {
            name: text for name, text in self._defaults["node"].items() if name in ("label", "name")
        }

    def data(self, element: Element) -> dict[str, str]:
        found = dict(self._defaults[element.tag])
        for data in element.all("data"):
            key = data.attributes.get("key", "")
            if not data.children:
                found[self._names.get(key, key)] = data.text
            elif label := _drawn_label(data):
                found["label"] = label
            for box in data.all("shapenode", "geometry"):  # yEd's
                found = box.attributes | found
        return found


def _drawn_label(element: Element) -> str:
    """Return the first label in yEd's description of a shape."""
    if element.tag in ("nodelabel", "edgelabel"):
        return element.text
    return next(filter(None, map(_drawn_label, element.children)), "")
