"""Three nodes, whose cut of 40 round A makes a demand of 20 to C an MLU of 0.5."""

import pytest

import ssdo
from tests.ssdo.formats.files import write

ROWS = "A,B,10\nB,C,20\nA,C,30\n"
LINKS = "source,target,capacity\n" + ROWS
CABLES = {("A", "B"): 10, ("B", "C"): 20, ("A", "C"): 30}
TWO_WAY = CABLES | {link[::-1]: value for link, value in CABLES.items()}


def network(folder, content=LINKS, name="n.csv", **choices):
    return ssdo.read_network(write(folder, name, content), **choices)


def links(folder, content, name="n.csv", **choices):
    """Return each link's capacity, by the names of its ends."""
    found = network(folder, content, name, **choices)
    ends = zip(found.tails, found.heads, found.capacity, strict=True)
    return {(found.names[tail], found.names[head]): value for tail, head, value in ends}


def sent(folder, content, net=LINKS, name="d.csv", **choices):
    """Return what the first node sends to the third in each snapshot."""
    net = net if isinstance(net, ssdo.Network) else network(folder, net)
    return [
        matrix[0, 2] for matrix in ssdo.read_demands(write(folder, name, content), net, **choices)
    ]


def refused(cause):
    return pytest.raises(ssdo.FileError, match=cause)
