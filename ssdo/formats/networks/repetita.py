"""REPETITA's `.graph` files."""

from ssdo.errors import InputError
from ssdo.formats.listing.links import LinkList
from ssdo.formats.text.sections import numerals_of, position, section
from ssdo.formats.text.source import Source


def read_graph(source: Source) -> LinkList:
    links, numerals = LinkList(source, directed=True), numerals_of(source)
    for _, row in section(source, "NODES", "label x y"):
        links.add_node(node := len(links.labels), row["label"])
        links.describe(node, row)
    size = len(links.labels)
    for line, row in section(source, "EDGES", "label src dest weight bw delay"):
        try:
            tail, head = position(row["src"], size), position(row["dest"], size)
            values = {key: numerals.read(row[key], key) for key in ("weight", "bw", "delay")}
        except InputError as error:
            raise source.error(line, error) from None
        links.add_link(tail, head, values, line)
    return links
