"""SNDlib's network files, native and XML. One holds nodes, links and demands."""

import re
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ssdo.formats.text.amounts import unit_in_cell
from ssdo.formats.text.documents import parse_xml
from ssdo.formats.text.source import Source
from ssdo.formats.text.spelling import tidy
from ssdo.model.origin import Unit

_ENDS = r"[^\s()]++ ?\( ?([^\s()]++) ([^\s()]++) ?\) ?"
_FORMS = {
    "META": (re.compile(r"(\w+) ?= ?(.*)"), "name = value"),
    "NODES": (re.compile(r"([^\s()]++) ?(\(.*\))?"), "id ( x y )"),
    "LINKS": (
        re.compile(_ENDS + r"([^\s()]++) [^\s()]++ ([^\s()]++) [^\s()]++ ?\(([^()]*+)\)"),
        "id ( source target ) capacity cost routing_cost setup_cost ( modules )",
    ),
    "DEMANDS": (
        re.compile(_ENDS + r"([^\s()]++) ([^\s()]++) ([^\s()]++)"),
        "id ( source target ) routing_unit value max_path_length",
    ),
}


class Link(NamedTuple):
    line: int
    source: str
    target: str
    capacity: str  # that which is installed already
    routing_cost: str


class Demand(NamedTuple):
    line: int
    source: str
    target: str
    routing_unit: str  # the capacity that one unit of `value` takes
    value: str


@dataclass
class Document:
    """A dynamic matrix is a document with no links."""

    unit: Unit | None = None
    nodes: list[tuple[int, str]] = field(default_factory=list)
    places: dict[str, str] = field(default_factory=dict)  # each node's "x y"
    links: list[Link] = field(default_factory=list)
    demands: list[Demand] = field(default_factory=list)
    limits_paths: bool = False


def read_document(source: Source) -> Document:
    return _xml(source) if source.account.format == "SNDlib XML" else _native(source)


def _native(source: Source) -> Document:
    document, section, start, depth = Document(), "", 0, 0
    for line, whole in enumerate(source.text().split("\n"), 1):
        text = tidy(whole.partition("#")[0])
        if kind := re.match(r"(?i)\?SNDlib.*type: ?(?!network)(\w+)", text):
            raise source.error(line, f"this is an SNDlib {kind[1]} file; give the network file")
        if not text or text[0] == "?":
            continue
        if not section:
            if not (heading := re.fullmatch(r"(\w+) ?\( ?(\))?", text)):
                raise source.error(line, "this stands in no section; put it in one, like NODES ( )")
            section, start, depth = "" if heading[2] else heading[1].upper(), line, 1
        elif section not in _FORMS:
            depth += text.count("(") - text.count(")")
            document.limits_paths |= depth > 0 and section == "ADMISSIBLE_PATHS"
            section = section if depth > 0 else ""
        elif text == ")":
            section = ""
        elif match := _FORMS[section][0].fullmatch(text):
            _add(document, section, line, match.groups())
        elif section != "META":
            raise source.error(line, f"this is no line of {section}; write '{_FORMS[section][1]}'")
    if section:
        raise source.error(start, f"{section:.40} is never closed; is the file cut short?")
    return document


def _add(document: Document, section: str, line: int, parts: tuple[str, ...]) -> None:
    if section == "NODES":
        document.nodes.append((line, parts[0]))
        document.places[parts[0]] = parts[1] or ""
    elif section == "LINKS":
        document.links.append(Link(line, *parts[:4]))
    elif section == "DEMANDS":
        document.demands.append(Demand(line, *parts[:4]))
        document.limits_paths |= parts[4].upper() != "UNLIMITED"
    elif parts[0].lower() == "unit":
        document.unit = unit_in_cell(parts[1])


def _xml(source: Source) -> Document:
    def text(element: Any, *tags: str) -> str:
        return tidy(element.findtext("/".join("{*}" + tag for tag in tags), ""))

    root = parse_xml(source)
    document = Document(unit_in_cell(text(root, "meta", "unit")))
    for node in root.iter("{*}node"):
        document.nodes.append((node.sourceline, name := tidy(node.get("id", ""))))
        document.places[name] = " ".join(text(node, "coordinates", axis) for axis in "xy")
    for link in root.iter("{*}link"):
        ends = text(link, "source"), text(link, "target")
        capacity = text(link, "preInstalledModule", "capacity")
        document.links.append(Link(link.sourceline, *ends, capacity, text(link, "routingCost")))
    for demand in root.iter("{*}demand"):
        ends = text(demand, "source"), text(demand, "target")
        amounts = text(demand, "routingUnit") or "1", text(demand, "demandValue")
        document.demands.append(Demand(demand.sourceline, *ends, *amounts))
        document.limits_paths |= text(demand, "maxPathLength").upper() not in ("", "UNLIMITED")
    document.limits_paths |= root.find(".//{*}admissiblePath") is not None
    return document
