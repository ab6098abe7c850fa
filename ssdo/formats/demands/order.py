"""Which node each row and column of a matrix stands for, when the matrix does not say."""

import os
import re
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from ssdo.arrays import FloatArray, IntArray
from ssdo.formats.names import NodeNames
from ssdo.formats.text.account import Account, some
from ssdo.formats.text.choices import Choices
from ssdo.formats.text.source import Source
from ssdo.model.network import Network


class RowOrder:
    """The nodes that `--nodes` lists, or else all in the network's own order."""

    def __init__(self, network: Network, choices: Choices, account: Account) -> None:
        self.network, self._account, self._used = network, account, False
        self._places = np.array(network.origin.rows) if network.origin.rows else None
        self._is_given = choices.nodes is not None
        if isinstance(choices.nodes, str | os.PathLike):
            source = Source(choices.nodes, choices)
            self._places = _places_of(source, network, _listed(source, network))
        elif choices.nodes is not None:
            names = ((None, str(node)) for node in choices.nodes)
            self._places = _places_of(Source("nodes", choices), network, names)

    @property
    def size(self) -> int:
        return self.network.n_nodes if self._places is None else len(self._places)

    @classmethod
    def of(cls, network: Network, source: Source, nodes: list[str]) -> "RowOrder":
        """Return the order that a file gives its own matrices."""
        order = cls(network, replace(source.choices, nodes=None), source.account)
        order._places = _places_of(source, network, ((None, name) for name in nodes))
        order._is_given = True
        return order

    @property
    def wanted(self) -> str:
        """Who needs a matrix of this size, for a message."""
        return f"{'the list' if self._is_given else 'a network'} of {self.size:,} nodes"

    def use(self, source: Source) -> None:
        """Note that a matrix in `source` depends on this order, or refuse one that is in doubt."""
        self._used, network = True, self.network
        places = range(self.size) if self._places is None else self._places
        names = some(network.names[place] for place in places)
        if self._is_given:
            self._account.state(f"rows are sources, in the order {names}")
        elif doubt := network.origin.doubt:
            cure = "list the nodes in the order of its rows with --nodes FILE"
            raise source.error(None, f"the matrix names no nodes, and {doubt}; {cure}")
        elif self._places is None and network.nodes == tuple(places):
            self._account.state("rows are sources, in the order of the ids")
        else:
            self._account.assume(f"rows are sources, in the order {names} (--nodes)")

    def note_if_unused(self) -> None:
        if self._is_given and not self._used:
            self._account.leave_out("--nodes, since the file names its own")

    def placed(self, matrix: FloatArray) -> FloatArray:
        """Return a matrix in this order as one over all the network's nodes."""
        if self._places is None:
            return matrix
        whole = np.zeros((self.network.n_nodes,) * 2, matrix.dtype)
        whole[np.ix_(self._places, self._places)] = matrix
        return whole


def _places_of(
    source: Source, network: Network, listed: Iterable[tuple[int | None, str]]
) -> IntArray:
    """Return the places of the (line, name) entries, which must be distinct nodes."""
    entries, names = list(listed), NodeNames(network, source)
    names.mentions = lambda: (name for _, name in entries)
    if not (places := names.distinct(entries)):
        raise source.error(None, "it lists no nodes; write one a line")
    return np.array(places)


def _listed(source: Source, network: Network) -> Iterable[tuple[int | None, str]]:
    names, count = NodeNames(network, source), 0
    for line, text in source.filled_lines():
        whole = text.strip(",; \t").strip('"')
        if not count and re.fullmatch(r"(?i)(node|host|name|id)s?", whole) and whole not in names:
            continue
        for name in [whole] if whole in names else re.findall(r'[^\s,;"]+', whole):
            if (count := count + 1) > network.n_nodes + 1:
                return  # some name is wrong or comes twice, which is reported
            yield line, name
