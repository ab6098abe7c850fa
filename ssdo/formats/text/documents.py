"""Parse JSON and XML."""

import json
import re
from typing import Any

from ssdo.formats.text.source import Source


def parse_json(source: Source, text: str) -> Any:
    try:
        return json.loads(text)
    except (ValueError, RecursionError) as error:
        fault = "it is nested too deeply" if isinstance(error, RecursionError) else error
        cause = (
            f"this is not valid JSON ({getattr(error, 'msg', fault)}); mend it or export it again"
        )
        raise source.error(getattr(error, "lineno", None), cause) from None


def lowered(entry: Any) -> dict[str, Any]:
    """Return an object's fields under keys in lower case. Anything else has none."""
    fields = entry.items() if isinstance(entry, dict) else ()
    return {key.strip().lower(): value for key, value in fields}


def parse_xml(source: Source) -> Any:
    """Return lxml's root element. It limits nesting and entities, and opens no other file."""
    from lxml import etree  # which most files do not need

    # The text is decoded already.
    text = re.sub(r"<\?xml\s[^<>]*\?>", "", source.text(), count=1)
    try:
        return etree.fromstring(text, etree.XMLParser(resolve_entities="internal"))
    except etree.XMLSyntaxError as error:
        cause = f"this is not valid XML ({error.msg:.80}); mend it or export it again"
        raise source.error(error.lineno, cause) from None
