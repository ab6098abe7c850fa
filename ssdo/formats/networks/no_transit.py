"""The nodes that `--no-transit` names."""

import re
from collections.abc import Iterator
from fnmatch import fnmatchcase

from ssdo.errors import InputError
from ssdo.formats.listing.nodes import NodeAttributes
from ssdo.formats.names import NodeNames
from ssdo.formats.text.account import counted
from ssdo.formats.text.choices import NONE
from ssdo.formats.text.source import Source
from ssdo.formats.text.spelling import comma_runs, rejoined, tidy
from ssdo.model.network import Network, Node


def with_named_nodes(network: Network, attributes: NodeAttributes, source: Source) -> Network:
    """Return `network` with no transit through those too. Raises InputError if one is not there."""
    if (given := source.choices.no_transit or NONE) == NONE:
        return network
    names, pieces = NodeNames(network, source), given.split(",")
    names.mentions = lambda: pieces
    found, key = set[Node](), ""
    for text in rejoined(pieces, {run for run in comma_runs(pieces) if run in names}):
        if text in names or not (key or re.search(r"[=*?\[]", text)):
            found.add(network.nodes[names.position(text)])
            continue
        if "=" in text:  # A bare value that follows joins this one.
            key, text = text.split("=", 1)
        is_pattern = not key or re.search(r"[*?\[]", text)
        own = {*(_matching(network, text) if is_pattern else attributes.having(key, text))}
        if not own:
            what = "matches" if is_pattern else f"has the {key!r:.40}"
            raise InputError(f"no node {what} {text!r:.40}; check it")
        found |= own
    source.account.state(f"no transit through {counted(len(found), 'node')} (--no-transit)")
    return network.with_no_transit(found.union(network.no_transit))


def _matching(network: Network, pattern: str) -> Iterator[Node]:
    pattern = tidy(pattern).casefold()
    for node, label in zip(network.nodes, network.labels, strict=True):
        if any(fnmatchcase(name.casefold(), pattern) for name in (str(node), label)):
            yield node
