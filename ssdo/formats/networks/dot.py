"""Graphviz DOT, as in Yates's abilene.dot, by the grammar at graphviz.org/doc/info/lang.html.

NetworkX needs pydot for it, whose time doubles with each level of subgraphs, and which leaves out
their edges and the defaults.
"""

import re
from collections import ChainMap
from collections.abc import Collection, Iterator
from itertools import islice, pairwise, product
from typing import NamedTuple

from ssdo import limits
from ssdo.errors import FileError
from ssdo.formats.listing.links import LinkList
from ssdo.formats.text.source import Source
from ssdo.formats.text.spelling import tidy
from ssdo.formats.text.units import BIT_RATE

_TOKEN = re.compile(
    r"""(?P<skip>\s+|//.*|\#.*|/\*(?s:.*?)(?:\*/|\Z))
    |(?P<sign>->|--|[{}\[\];,=:+])
    |"(?P<quoted>[^"\\]*+(?:\\(?s:.)[^"\\]*+)*+)"
    |(?P<word>-?(?:[\w.]|[^\0-\x7f\s]|(?<=[0-9][eE])[+-](?=[0-9]))++)
    |(?P<html><)""",
    re.VERBOSE,
)
_KEYWORDS = ("strict", "graph", "digraph", "subgraph", "node", "edge")


class _Token(NamedTuple):
    kind: str  # "id", or else the sign or the keyword itself
    text: str
    line: int


class _Edge(NamedTuple):
    tail: str
    head: str
    attributes: dict[str, str]
    line: int


class _Scope(NamedTuple):
    """A graph or a subgraph. One that is opened again has all of this as it was left."""

    edge_defaults: ChainMap[str, str]
    node_defaults: ChainMap[str, str]
    members: dict[str, None]
    subgraphs: dict[str, "_Scope"]  # A name is known only in the graph right around it.

    def inner(self, name: str | None) -> "_Scope":
        scope = _Scope(self.edge_defaults.new_child(), self.node_defaults.new_child(), {}, {})
        return scope if name is None else self.subgraphs.setdefault(name, scope)


def read_dot(source: Source) -> LinkList:
    parser = _Parser(source)
    parser.graph()
    links = LinkList(source, parser.directed)
    links.origin = links.origin._replace(bare_demands=BIT_RATE)  # as in Yates
    for name, (line, attributes) in parser.nodes.items():
        if attributes is None:
            links.mention(name, line)
        else:
            links.add_node(name, attributes.get("label", "").replace("\\N", name), line)
        links.describe(name, parser.inherited[name] | (attributes or {}))
    for tail, head, attributes, line in parser.edges.values():
        arrows = attributes.get("dir")
        ends = (head, tail) if arrows == "back" else (tail, head)
        one_way = arrows in ("forward", "back") if arrows else None
        own = {key: text for key, text in attributes.items() if key not in ("dir", "key")}
        links.add_link(*ends, own, line, one_way, attributes.get("key", ""))
    return links


def _tokens(source: Source) -> Iterator[_Token]:
    text, place, line = source.text(), 0, 1
    while place < len(text):
        if not (match := _TOKEN.match(text, place)):
            raise _invalid(source, line, f"{text[place : place + 20]!r} needs quotes round it")
        kind, stop = str(match.lastgroup), match.end()
        if kind == "html":
            stop = _html_end(text, place)
            yield _Token("id", text[place + 1 : stop - 1], line)
        elif kind == "quoted":
            yield _Token("id", match[kind].replace("\\\n", "").replace('\\"', '"'), line)
        elif kind == "sign" or match[0].lower() in _KEYWORDS:
            yield _Token(match[0].lower(), match[0], line)
        elif kind == "word":
            yield _Token("id", match[0], line)
        place, line = stop, line + text.count("\n", place, stop)
    while True:
        yield _Token("end", "the end of the file", line)


def _html_end(text: str, start: int) -> int:
    depth = 0
    for bracket in re.compile("[<>]").finditer(text, start):
        if not (depth := depth + (1 if bracket[0] == "<" else -1)):
            return bracket.end()
    return len(text)


def _invalid(source: Source, line: int, fault: str) -> FileError:
    return source.error(line, f"this is not valid DOT ({fault}); mend it or export it again")


class _Parser:
    """A node that no statement of its own declares has None for its attributes."""

    def __init__(self, source: Source) -> None:
        self.nodes: dict[str, tuple[int, dict[str, str] | None]] = {}
        self.inherited: dict[str, dict[str, str]] = {}  # the attributes that nodes have by default
        self.edges: dict[object, _Edge] = {}
        self.directed = self._strict = False
        self._source, self._rest, self._implied = source, _tokens(source), 0
        self._next = next(self._rest)

    def _accept(self, *kinds: str) -> _Token | None:
        if (token := self._next).kind not in kinds:
            return None
        self._next = next(self._rest)
        return token

    def _expect(self, *kinds: str) -> _Token:
        if token := self._accept(*kinds):
            return token
        wanted = {"id": "a name", "end": "nothing more"}.get(kinds[0], repr(kinds[0]))
        fault = f"{wanted} should stand where {self._next.text!r:.40} does"
        raise _invalid(self._source, self._next.line, fault)

    def _id(self) -> str:
        pieces = [self._expect("id").text]
        while self._accept("+"):
            pieces.append(self._expect("id").text)
        return "".join(pieces)

    def graph(self) -> None:
        self._strict = bool(self._accept("strict"))
        self.directed = self._expect("digraph", "graph").kind == "digraph"
        self._accept("id")
        self._block(_Scope(ChainMap(), ChainMap(), {}, {}), 1)
        self._accept(";")
        self._expect("end")

    def _block(self, scope: _Scope, depth: int) -> None:
        """Read statements in braces."""
        if depth > limits.MAX_NESTING:
            fault = f"the nesting is past the limit of {limits.MAX_NESTING} levels"
            raise _invalid(self._source, self._next.line, fault)
        self._expect("{")
        while not self._accept("}"):
            if keyword := self._accept("graph", "node", "edge"):
                attributes = self._attributes()
                if keyword.kind == "edge":
                    scope.edge_defaults.update(attributes)
                    scope.edge_defaults.pop("key", None)
                    self._require_few(dict(scope.edge_defaults))
                elif keyword.kind == "node":
                    scope.node_defaults.update(attributes)
                    self._require_few(dict(scope.node_defaults))
            elif not self._accept(";"):
                self._statement(scope, depth)

    def _statement(self, scope: _Scope, depth: int) -> None:
        line, first = self._next.line, self._id() if self._next.kind == "id" else None
        if first is not None and self._accept("="):
            self._id()
            return
        groups = [self._group(scope, depth, first)]
        while arrow := self._accept("->", "--"):
            if (arrow.kind == "->") != self.directed:
                raise _invalid(self._source, arrow.line, "a digraph has ->, and a graph has --")
            groups.append(self._group(scope, depth, None))
        own = self._attributes()
        for name in groups[0] if len(groups) == 1 and first is not None else ():
            first_line, known = self.nodes[name]
            self.nodes[name] = first_line, self._require_few((known or {}) | own)
        for tails, heads in pairwise(groups):
            self._join(tails, heads, dict(scope.edge_defaults), own, line)

    def _group(self, scope: _Scope, depth: int, first: str | None) -> Collection[str]:
        """Read one end of an edge: a subgraph, or nodes with commas between them."""
        if first is None and self._next.kind in ("subgraph", "{"):
            title = self._accept("subgraph") and self._accept("id")
            inner = scope.inner(title.text if title else None)
            known = len(inner.members)
            self._block(inner, depth + 1)
            scope.members.update(
                dict.fromkeys(islice(reversed(inner.members), len(inner.members) - known))
            )
            return inner.members
        names: list[str] = []
        while not names or self._accept(","):
            line = self._next.line
            names.append(name := tidy(first if first is not None and not names else self._id()))
            if name not in self.nodes:
                self.nodes[name], self.inherited[name] = (line, None), dict(scope.node_defaults)
            scope.members[name] = None
            while self._accept(":"):  # a port
                self._id()
        return names

    def _join(
        self,
        tails: Collection[str],
        heads: Collection[str],
        defaults: dict[str, str],
        own: dict[str, str],
        line: int,
    ) -> None:
        self._implied += max(len(tails) * len(heads) - 1, 0)
        if self._implied > limits.MAX_IMPLIED_LINKS:
            cause = f"edges between subgraphs are past the limit of {limits.MAX_IMPLIED_LINKS:,}"
            raise self._source.error(line, f"{cause}; write them out")
        attributes, name = defaults | own, own.get("key")
        for ends in product(tails, heads) if tails and heads else ():
            # A second statement changes the first, if it has its key or the graph is strict.
            pair = ends if self.directed else frozenset(ends)
            key = pair if self._strict else len(self.edges) if name is None else (pair, name)
            if not (known := self.edges.get(key)):
                self.edges[key] = _Edge(*ends, attributes, line)
            elif name in (None, known.attributes.get("key")):
                self.edges[key] = known._replace(
                    attributes=self._require_few(known.attributes | own)
                )

    def _attributes(self) -> dict[str, str]:
        found = {}
        while self._accept("["):
            while not self._accept("]"):
                key = self._id()
                self._expect("=")
                found[key] = self._id()
                self._accept(";", ",")
        return self._require_few(found)

    def _require_few(self, attributes: dict[str, str]) -> dict[str, str]:
        if len(attributes) > limits.MAX_ATTRIBUTES:
            cause = f"past the limit of {limits.MAX_ATTRIBUTES} attributes; drop some"
            raise self._source.error(self._next.line, cause)
        return attributes
