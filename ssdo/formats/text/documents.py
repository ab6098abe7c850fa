"""Parse JSON and XML, and refuse deep nesting and entities before they cost anything."""

import json
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any
from xml.parsers import expat

from ssdo.errors import FileError
from ssdo.formats.text.source import Source
from ssdo.limits import MAX_NESTING

_JSON_TOKENS = re.compile(r'"[^"\\]*+(?:\\.[^"\\]*+)*+"?|[\[\]{}]')


def too_deep(source: Source, line: int | None) -> FileError:
    return source.error(line, f"the nesting is past the limit of {MAX_NESTING} levels; flatten it")


def require_shallow(source: Source, text: str, tokens: re.Pattern[str], line: int = 1) -> None:
    """Refuse `text`, which starts on `line`, if the brackets among its `tokens` nest too deep."""
    depth = 0
    for token in tokens.finditer(text):
        depth += (token[0] in "([{") - (token[0] in ")]}")
        if depth > MAX_NESTING:
            raise too_deep(source, line + text.count("\n", 0, token.start()))


def parse_json(source: Source, text: str) -> Any:
    require_shallow(source, text, _JSON_TOKENS)
    try:
        return json.loads(text)
    except ValueError as error:
        fault, before = getattr(error, "msg", error), text[: getattr(error, "pos", 0) + 2]
        if re.search(r",\s*[\]}].?\Z", before[-200:], re.DOTALL):
            fault = "a comma follows the last item"
        elif before.endswith(("//", "/*")):
            fault = "it has a comment"
        cause = f"this is not valid JSON ({fault}); mend it or export it again"
        raise source.error(getattr(error, "lineno", None), cause) from None


def lowered(entry: Any) -> dict[str, Any]:
    """Return an object's fields under keys in lower case. Anything else has none."""
    fields = entry.items() if isinstance(entry, dict) else ()
    return {key.strip().lower(): value for key, value in fields}


@dataclass(slots=True)
class Element:
    """An XML element. Its `tag` is in lower case, and has no namespace."""

    tag: str
    attributes: dict[str, str]
    line: int
    children: list["Element"] = field(default_factory=list)
    pieces: list[str] = field(default_factory=list)

    @property
    def text(self) -> str:
        return "".join(self.pieces).strip()

    def all(self, *tags: str) -> Iterator["Element"]:
        """Yield the elements that are reached through children with `tags`, in turn."""
        for child in self.children:
            if child.tag == tags[0]:
                yield from child.all(*tags[1:]) if len(tags) > 1 else [child]

    def text_of(self, *tags: str) -> str:
        return next((element.text for element in self.all(*tags)), "")


def parse_xml(source: Source) -> Element:
    """Return the root element."""
    stack = [Element("", {}, 0)]

    def start(tag: str, attributes: dict[str, str], line: int) -> None:
        stack[-1].children.append(element := Element(tag, attributes, line))
        stack.append(element)

    def add_text(text: str) -> None:
        if not text.isspace():
            stack[-1].pieces.append(text)

    # The text is decoded already, and a declaration must not be preceded by anything.
    text = re.sub(r"<\?xml\s[^<>]*\?>", "", source.text(), count=1)
    scan_xml(source, text, start, lambda _: stack.pop(), add_text)
    return stack[0].children[0]


def scan_xml(
    source: Source,
    text: str | bytes,
    start: Callable[[str, dict[str, str], int], object],
    end: Callable[[str], object],
    add_text: Callable[[str], object],
) -> None:
    """Report each element's start, with its attributes and line, its text and its end."""
    parser, depth = expat.ParserCreate(), 0

    def enter(name: str, attributes: dict[str, str]) -> None:
        nonlocal depth
        if (depth := depth + 1) > MAX_NESTING:
            raise too_deep(source, parser.CurrentLineNumber)
        start(name.rpartition(":")[2].lower(), attributes, parser.CurrentLineNumber)

    def leave(name: str) -> None:
        nonlocal depth
        depth -= 1
        end(name.rpartition(":")[2].lower())

    def refuse(*_: object) -> None:
        cause = "XML entities and attribute defaults are not read; write them out"
        raise source.error(parser.CurrentLineNumber, cause)

    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = enter, leave
    parser.CharacterDataHandler = add_text
    parser.EntityDeclHandler = parser.AttlistDeclHandler = refuse
    try:
        parser.Parse(text, True)
    except expat.ExpatError as error:
        fault = expat.ErrorString(error.code)
        cause = f"this is not valid XML ({fault}); mend it or export it again"
        raise source.error(error.lineno, cause) from None
