"""Link lists with fixed columns: ns-3's `topology.txt` and Rocketfuel's `weights.intra`."""

from ssdo.errors import InputError
from ssdo.formats.listing.links import LinkList
from ssdo.formats.text.sections import position
from ssdo.formats.text.source import Source
from ssdo.formats.text.spelling import tidy
from ssdo.model.limits import MAX_NODES


def read_ns3(source: Source) -> LinkList:
    """Read the counts of nodes, switches and links, the switches, and then two-way links.

    Each node that is no switch is a host.
    """
    source.require_small()
    lines, links = source.filled_lines(), LinkList(source, False)
    start, text = next(lines)
    counts = [int(word[:18]) for word in text.split() if word.isdecimal()]
    if len(counts) < 3:
        raise source.error(start, "this should count the nodes, switches and links; mend it")
    size, promised, found, switches = counts[0], counts[-1], 0, set[int]()
    for node in range(min(size, MAX_NODES + 1)):
        links.add_node(node)
    for line, text in lines:
        words = text.split()
        if found == promised:
            source.account.leave_out("what follows the counted links, as in ns-3", line)
        elif found or not all(word.isdecimal() for word in words):
            try:
                if len(words) != 5:
                    raise InputError("a link has two nodes, a rate, a delay and a loss; mend it")
                tail, head = position(words[0], size), position(words[1], size)
            except InputError as error:
                raise source.error(line, error) from None
            links.add_link(tail, head, {"capacity": words[2]}, line)
            found += 1
        else:
            switches |= {int(word[:18]) for word in words}
    if found < promised:
        cause = (
            f"this ns-3 topology promises {promised:,} links and has {found:,}; is it cut short?"
        )
        raise source.error(start, cause)
    for node in range(size) if counts[1] else ():
        links.describe(node, {"type": "switch" if node in switches else "host"})
    source.account.leave_out("the links' delays and losses")
    return links


def read_rocketfuel(source: Source) -> LinkList:
    """Read two routers and a weight or a latency from each line. There are no capacities."""
    source.require_small()
    links = LinkList(source, None)
    for line, text in source.filled_lines():
        if len(words := text.split()) != 3:
            raise source.error(line, "a line of Rocketfuel's has two routers and a weight; mend it")
        links.add_link(tidy(words[0]), tidy(words[1]), {"weight": words[2]}, line)
    return links
