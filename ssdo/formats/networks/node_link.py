"""Node-link JSON, as NetworkX, FIGRET, DOTE, Teal, TopoHub, D3 and Cytoscape write it."""

import re
from itertools import accumulate, pairwise
from typing import Any

from ssdo.formats.listing.capacities import declared_unit
from ssdo.formats.listing.links import LinkList
from ssdo.formats.text.account import some
from ssdo.formats.text.documents import lowered, parse_json
from ssdo.formats.text.headings import clearest, role_of
from ssdo.formats.text.source import Source
from ssdo.formats.text.spelling import tidy
from ssdo.model.network import Node

_ENDS = ("source", "target")


def read_node_link(source: Source) -> LinkList:
    text = source.text()
    document = parse_json(source, text)
    top = {"links": document} if isinstance(document, list) else lowered(document)
    top = lowered(top.get("elements")) | top  # Cytoscape's
    nodes, entries = top.get("nodes", []), top.get("links") or top.get("edges")
    if not isinstance(entries, list) or not isinstance(nodes, list):
        cause = f"this JSON has no list called 'links' or 'edges', only {some(top, 6) or 'a value'}"
        raise source.error(None, f"{cause}; use NetworkX's node-link form")
    links = LinkList(source, _truth(source, top, "directed"), usually_two_way=True)
    links.is_multigraph = bool(_truth(source, top, "multigraph"))
    links.capacities.declare(declared_unit(top | lowered(top.get("graph"))))
    links.service.spellings = _spellings(entries)
    for place, entry in enumerate(nodes):
        fields = _fields(entry) if isinstance(entry, dict) else {"id": entry}
        label = fields.get("label", fields.get("name"))
        name = fields.get("id", fields.get("name", place if label is None else label))
        links.add_node(node := _node(source, None, name, "a node's 'id'"), label)
        links.describe(node, fields)
    lines = _lines_of_links(text, len(entries))
    split = [_split(source, entry, line) for entry, line in zip(entries, lines, strict=True)]
    ids = list(links.labels)
    by_position = _are_positions(source, top, ids, [ends for ends, _ in split])
    for (ends, fields), line in zip(split, lines, strict=True):
        tail, head = (
            ids[int(end)] if by_position else _node(source, line, end, f"a link's {role!r}")
            for end, role in zip(ends, _ENDS, strict=True)
        )
        if unknown := [end for end in (tail, head) if nodes and end not in links.labels]:
            raise source.error(line, f"node {unknown[0]!r:.60} is not in 'nodes'; add it there")
        links.add_link(tail, head, fields, line)
    return links


def _fields(entry: Any) -> dict[str, Any]:
    """Return an object's fields, with those that Cytoscape and NetJSON keep one level down."""
    fields = lowered(entry)
    inner = [fields.pop(key) for key in ("data", "properties") if isinstance(fields.get(key), dict)]
    return {key: value for each in inner for key, value in lowered(each).items()} | fields


def _spellings(entries: list[Any]) -> dict[str, str]:
    """Return the links' fields as they are written, whose case may part words, as in "ifName"."""
    keys = {key: None for entry in entries if isinstance(entry, dict) for key in entry}
    return {key.strip().lower(): key.strip() for key in keys}


def _truth(source: Source, top: dict[str, Any], key: str) -> bool | None:
    if (text := str(top.get(key)).lower()) not in ("true", "false", "1", "0", "1.0", "0.0", "none"):
        raise source.error(None, f"{key!r} is {text:.40}; write true or false")
    return None if text == "none" else text[0] in "t1"


def _split(source: Source, entry: Any, line: int | None) -> tuple[list[Any], dict[str, Any]]:
    """Return a link's two ends and its other fields."""
    fields, chosen = _fields(entry), source.choices.link_ends or ""
    keys = [key.strip().lower() for key in chosen.split(",")] if chosen.count(",") == 1 else []
    for role in () if keys else _ENDS:
        best = clearest(key for key in fields if role_of(key) == role)
        if len(best) != 1:
            raise source.error(
                line,
                f"a link has no one field for its {role!r}, among {some(fields, 6) or 'none'}; add "
                "it, or name both ends with --link-ends FROM,TO",
            )
        keys += best
    return [fields.pop(key, None) for key in keys], fields


def _are_positions(
    source: Source, top: dict[str, Any], ids: list[Node], ends: list[list[Any]]
) -> bool:
    """Say whether links give places in `nodes`, as D3 and NetworkX 1 do, and not ids."""
    values, chosen = [end for link in ends for end in link], source.choices.link_ends
    fits = all(type(end) is int and end in range(len(ids)) for end in map(_whole, values))
    if chosen == "positions" and not fits:
        raise source.error(None, "the links' ends are not places in 'nodes'; leave out --link-ends")
    if not fits or chosen == "ids" or all(ids[int(end)] == str(int(end)) for end in values):
        return False
    if chosen == "positions" or not {str(int(end)) for end in values} <= {*ids}:
        source.account.state("link ends are positions in 'nodes'")
        return True
    # NetworkX has written ids since 2.0. Its oldest versions made `graph` a list.
    if top.keys() & {"edges", "multigraph", "graph"} and not isinstance(top.get("graph"), list):
        source.account.assume("link ends are ids, as NetworkX writes them (--link-ends positions)")
        return False
    raise source.error(
        None,
        "the links' ends could be the nodes' ids or their positions in 'nodes', which differ; say "
        "which with --link-ends ids or positions",
    )


def _whole(value: Any) -> Any:
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _node(source: Source, line: int | None, value: Any, what: str) -> Node:
    if isinstance(value, list):
        return tuple(_node(source, line, part, what) for part in value)
    if isinstance(value, bool) or not isinstance(value, str | int | float) or value != value:
        raise source.error(line, f"{what} is missing or is no name; give text or a number")
    # As text, so that a link's "7" finds the node 7; integer ids are restored afterwards.
    return tidy(str(_whole(value)).encode(errors="replace").decode())


def _lines_of_links(text: str, count: int) -> list[int | None]:
    """Return the line of each link's "source" key, since the JSON parser keeps no places."""
    starts = [0, *(key.start() for key in re.finditer(r'"source"\s*:', text))]
    if len(starts) != count + 1:
        return [None] * count
    breaks = accumulate(text.count("\n", start, end) for start, end in pairwise(starts))
    return [before + 1 for before in breaks]
