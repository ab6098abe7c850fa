"""GML, as the Topology Zoo, NetworkX, igraph and yEd write it.

NetworkX's parser refuses a published file with parallel links and no `multigraph 1`, such as Mark
Newman's polblogs.gml. It also refuses igraph's NaN, and reads 1e9 as 1.
"""

import html
import re
from typing import NamedTuple

from ssdo.formats.listing.capacities import declared_unit, without_nan
from ssdo.formats.listing.links import LinkList
from ssdo.formats.text.source import Source
from ssdo.formats.text.spelling import is_integer, whole_number

_TOKEN = re.compile(r'"[^"]*+"?|#.*|[\[\]\n]|[^\s"\[\]]+')
_SYNTAX = ("source", "target", "key")
_KEY = re.compile(r"[^\W\d][\w.-]*")


class _Block(NamedTuple):
    key: str
    line: int
    values: dict[str, str]
    blocks: list["_Block"]

    def get(self, key: str) -> str | None:
        return next((value for name, value in self.values.items() if name.lower() == key), None)


def read_gml(source: Source) -> LinkList:
    graphs = [block for block in _parsed(source).blocks if block.key == "graph"]
    if len(graphs) != 1:
        raise source.error(None, f"it holds {len(graphs)} graphs; GML with one is needed")
    graph = graphs[0]
    if (directed := graph.get("directed")) not in (None, "0", "1"):
        raise source.error(graph.line, f"'directed' is {directed!r:.40}; write 0 or 1")
    links = LinkList(source, None if directed is None else directed == "1", usually_two_way=True)
    links.is_multigraph = graph.get("multigraph") == "1"
    if links.is_multigraph and directed is None:
        links.directed = False
    links.capacities.declare(declared_unit(graph.values))
    nodes = [block for block in graph.blocks if block.key == "node"]
    ids = [_id(source, node, "id") for node in nodes]
    if all(map(is_integer, ids)):
        nodes, ids = sorted(nodes, key=lambda n: int(_id(source, n, "id"))), sorted(ids, key=int)
    names = dict(zip(ids, _names(links, nodes, ids), strict=True))
    for node, known in zip(nodes, ids, strict=True):
        links.add_node(names[known], node.get("label") or node.get("name"), node.line)
        links.describe(names[known], node.values)
        for block in node.blocks:  # yEd and Gephi have x and y in a block, `graphics`
            links.locate(names[known], block.values)
    for edge in (block for block in graph.blocks if block.key == "edge"):
        tail, head = _id(source, edge, "source"), _id(source, edge, "target")
        if unknown := [end for end in (tail, head) if end not in names]:
            raise source.error(edge.line, f"no node has the id {unknown[0]!r:.60}; add it")
        data = {k: v for k, v in edge.values.items() if k.lower() not in _SYNTAX}
        name = edge.get("key") or ""
        links.add_link(names[tail], names[head], without_nan(data), edge.line, None, name)
    return links


def _names(links: LinkList, nodes: list[_Block], ids: list[str]) -> list[str]:
    """Return what the nodes are known by: their labels if those are integers, or else their ids.

    NetworkX numbers the nodes as it writes them, and keeps their own ids as labels.
    """
    labels = [node.get("label") or "" for node in nodes]
    if not all(map(is_integer, labels)) or len({*labels}) < len(labels) or labels == ids:
        return ids
    if {*labels} == {*ids}:
        links.account.assume("the labels are the nodes' numbers, as NetworkX writes them")
        return labels
    numbers = [*map(int, labels)]
    places = {number: place for place, number in enumerate(sorted(numbers))}
    # Labels that lie close together may be a numbering of their own, unlike AS numbers.
    is_rival = numbers != sorted(numbers) and max(numbers) < 2 * len(numbers)
    links.origin = links.origin._replace(
        ids=tuple(known for _, known in sorted(zip(numbers, ids, strict=True))),
        rows=tuple(map(places.__getitem__, numbers)),
        doubt="the network's ids and labels number the nodes in different orders" * is_rival,
    )
    return labels


def _id(source: Source, block: _Block, key: str) -> str:
    if not (text := block.get(key) or "").strip():
        raise source.error(block.line, f"the {block.key} has no {key!r}; add it")
    return whole_number(text) or text


def _parsed(source: Source) -> _Block:
    stack, key, line = [_Block("", 1, {}, [])], "", 1
    for match in _TOKEN.finditer(source.text()):
        token = match[0]
        if token[0] in "\n#":
            pass
        elif not key and token == "]" and len(stack) > 1:
            stack.pop()
        elif not key and _KEY.fullmatch(token):
            key = token
        elif not key or token == "]" or (token[0] == '"' and token.count('"') == 1):
            wanted = f"a value for {key:.40}" if key else "a key"
            cause = f"this is not valid GML ({wanted} should stand where {token!r:.20} does)"
            raise source.error(line, f"{cause}; mend it or export it again")
        elif token == "[":
            stack[-1].blocks.append(block := _Block(key.lower(), line, {}, []))
            stack.append(block)
            key = ""
        else:
            value, values = html.unescape(token.strip('"')), stack[-1].values
            # A key that comes twice is a list, which is no capacity and no id.
            values[key] = (
                f"{values[key]:.200} | {value}" if values.get(key, value) != value else value
            )
            key = ""
        line += token.count("\n")
    if key or len(stack) > 1:
        raise source.error(stack[-1].line, "this GML block is never closed; is the file cut short?")
    return stack[0]
