"""The links of an SNDlib file."""

from ssdo.formats.listing.links import LinkList
from ssdo.formats.sndlib import read_document
from ssdo.formats.text.numerals import is_zero
from ssdo.formats.text.source import Source


def read_sndlib(source: Source) -> LinkList:
    """A link's capacity is what is installed. The modules that could be bought are not."""
    document, links = read_document(source), LinkList(source, None, usually_two_way=True)
    if document.demands and not document.links:
        cause = "this is one of SNDlib's dynamic matrices, with no links; give its network first"
        raise source.error(None, cause)
    links.capacities.declare(document.unit)
    for line, name in document.nodes:
        links.add_node(name, line=line)
        links.describe(name, {"pos": document.places[name]})
    for link in document.links:
        if unknown := [end for end in (link.source, link.target) if end not in links.labels]:
            raise source.error(link.line, f"node {unknown[0]!r:.60} is not among the nodes; add it")
        installed = {} if is_zero(link.capacity) else {"capacity": link.capacity}
        links.add_link(
            link.source, link.target, installed | {"routing_cost": link.routing_cost}, link.line
        )
    source.account.leave_out("capacity modules that are not installed")
    return links
