"""Graphviz DOT, as in Yates's abilene.dot.

NetworkX needs pydot for it, and then leaves out the defaults and the edges of subgraphs.
"""

import re
from itertools import pairwise, product
from typing import NamedTuple

from ssdo.formats.listing.links import LinkList
from ssdo.formats.text.source import Source
from ssdo.formats.text.spelling import tidy
from ssdo.formats.text.units import BIT_RATE
from ssdo.model.limits import MAX_ATTRIBUTES, MAX_IMPLIED_LINKS

_QUOTED = r'"(?:[^"\\]|\\.)*+"|<(?:[^<>]|<[^<>]*+>)*+>'
_ID = rf"(?:{_QUOTED}|-?(?:[\w.]|[^\0-\x7f\s]|(?<=[0-9][eE])[+-](?=[0-9]))++)"
_COMMENT = re.compile(rf"({_QUOTED})|//[^\n]*|#[^\n]*|/\*.*?(?:\*/|\Z)", re.DOTALL)
_HEAD = re.compile(rf"\s*(strict\s+)?(di)?graph\s*{_ID}?\s*\{{", re.IGNORECASE)
_OPENING = rf"(?:subgraph\s*({_ID})?\s*)?\{{"
# The arrow, and then a subgraph's title and its nodes, or else one node with any port.
_END = re.compile(
    rf"\s*(->|--)?\s*(?:{_OPENING}((?:[\s;,]*+{_ID})*+)[\s;]*\}}|(?!subgraph\b)({_ID})(?:\s*:\s*{_ID})*+)",
    re.DOTALL | re.IGNORECASE,
)
_PAIR = re.compile(rf"({_ID})\s*=\s*({_ID})", re.DOTALL)
_STATEMENT = re.compile(
    rf"""[\s;]*+(?P<whole>(?P<close>\}})|{_ID}\s*=\s*{_ID}
    |(?!-[->])(?P<ends>{_END.pattern}(?:(?=\s*-[->]){_END.pattern})*+)
    (?P<attributes>(?:\s*\[(?:[\s;,]*+{_ID}\s*=\s*{_ID})*+[\s;,]*\])*+)
    |(?P<open>{_OPENING}))""",
    re.VERBOSE | re.DOTALL | re.IGNORECASE,
)

Attributes = dict[str, str]


class _Scope(NamedTuple):
    """A graph or a subgraph. One that is opened again has its own defaults as they were left."""

    inherited: dict[str, Attributes]
    own: dict[str, Attributes]
    subgraphs: dict[object, "_Scope"]
    members: dict[str, None]

    def defaults(self, kind: str) -> Attributes:
        return self.inherited.get(kind, {}) | self.own.get(kind, {})

    def inner(self, title: object) -> "_Scope":
        scope = self.subgraphs.setdefault(title, _Scope({}, {}, {}, {}))
        return scope._replace(inherited={kind: self.defaults(kind) for kind in ("node", "edge")})


def read_dot(source: Source) -> LinkList:
    text = _COMMENT.sub(lambda x: x[1] or " " + "\n" * x[0].count("\n"), source.text())
    if not (head := _HEAD.match(text)):
        raise source.error(None, "this is not DOT, which begins like 'graph {'; export it again")
    links, scopes = LinkList(source, is_directed := bool(head[2])), [_Scope({}, {}, {}, {})]
    links.origin = links.origin._replace(bare_demands=BIT_RATE)  # as in Yates
    nodes: dict[str, tuple[int, Attributes]] = {}
    edges: dict[object, tuple[str, str, int, Attributes]] = {}
    declared, implied, place, line = set(), 0, head.end(), 1 + head[0].count("\n")
    while scopes and (found := _STATEMENT.match(text, place)):
        start = line + text.count("\n", place, found.start("whole"))
        place, line, scope = found.end(), line + found[0].count("\n"), scopes[-1]
        own = {_plain(key): _plain(x) for key, x in _PAIR.findall(found["attributes"] or "")}
        if found["close"]:
            scopes.pop()
            for outer in scopes[-1:]:
                outer.members.update(scope.members)
        elif found["open"]:
            scopes.append(scope.inner(found[_STATEMENT.groups] or place))
        elif (kind := (found["ends"] or "").lower()) in ("graph", "node", "edge"):
            scope.own.setdefault(kind, {}).update(own)
            scope.own[kind].pop("key", None)
            if len(scope.defaults(kind)) > MAX_ATTRIBUTES:
                raise source.error(start, f"past the limit of {MAX_ATTRIBUTES} attributes")
            continue
        groups, steps = [], _END.findall(found["ends"] or "")
        for arrow, title, listed, single in steps:
            if arrow and (arrow == "->") != is_directed:
                raise source.error(start, "a digraph has ->, and a graph has --; mend the edge")
            groups.append(scope.inner(title).members if title else {})
            for name in (tidy(_plain(each)) for each in re.findall(_ID, single or listed)):
                groups[-1][name] = scope.members[name] = None
                nodes.setdefault(name, (start, scope.defaults("node")))
                if single and len(steps) == 1:
                    declared.add(name)
                    nodes[name][1].update(own)
        implied += sum(max(len(one) * len(other) - 1, 0) for one, other in pairwise(groups))
        if implied > MAX_IMPLIED_LINKS:
            cause = f"edges between subgraphs are past the limit of {MAX_IMPLIED_LINKS:,}"
            raise source.error(start, f"{cause}; write them out")
        for tail, end in (ends for step in pairwise(groups) for ends in product(*step)):
            # A second statement changes the first, if it has its key or the graph is strict.
            pair = (tail, end) if is_directed else frozenset((tail, end))
            key = pair if head[1] else (pair, own["key"]) if "key" in own else len(edges)
            edges.setdefault(key, (tail, end, start, scope.defaults("edge")))[3].update(own)
    if scopes or text[place:].strip("; \t\n"):
        rest = text[place:].lstrip("; \t\n")
        raise source.error(
            text.count("\n", 0, len(text) - len(rest)) + 1,
            f"this DOT is not read at {rest or 'the end of the file'!r:.20}; give one whole graph, "
            "with nodes, or lists of them in braces, at the ends of each edge",
        )
    for name, (line, attributes) in nodes.items():
        if name in declared:
            links.add_node(name, attributes.get("label", "").replace("\\N", name), line)
        links.mention(name, line)
        links.describe(name, attributes)
    for tail, end, line, attributes in edges.values():
        arrows, name = attributes.pop("dir", None), attributes.pop("key", "")
        one_way = arrows in ("forward", "back") if arrows else None
        ends = (end, tail) if arrows == "back" else (tail, end)
        links.add_link(*ends, attributes, line, one_way, name)
    return links


def _plain(token: str) -> str:
    return token[1:-1].replace("\\\n", "").replace('\\"', '"') if token[0] in '"<' else token
