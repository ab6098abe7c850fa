"""Teal's and NCFlow's candidate paths: a pickled {(source, target): [[node, ...], ...]}.

The pickle is never loaded. Its instructions are followed here, and only those that build such a
dictionary, since even hashing a pickle's nested tuples can take for ever.
"""

import pickletools
from collections.abc import Iterator
from typing import Any

from ssdo.errors import InputError
from ssdo.formats.names import NodeNames
from ssdo.formats.text.source import Source
from ssdo.model.network import Network, Node
from ssdo.paths.checks import path_links

_SHAPE = "{(source, target): [[node, ...], ...]}"
_SKIPPED = ("PROTO", "FRAME", "STOP")
_ATOMS = ("INT", "BININT", "LONG", "UNICODE", "BINUNICODE", "STRING", "BINSTRING", "SHORT_BIN")
_MOST_REPEATS = 16  # a pickle may name a list again in two bytes, so hops are capped by its size


def pickled_paths(source: Source, network: Network) -> Iterator[list[Node]]:
    data, names = source.whole(), NodeNames(network, source)
    names.system, budget = names.system or "ids", _MOST_REPEATS * len(data)
    with source.damage_reported(f"pickle of paths like {_SHAPE}"):
        items = _built(source, data)
        for pair, paths in zip(items[::2], items[1::2], strict=True):
            seen = set()  # Teal repeats a path to give each pair as many
            for path in paths:
                if (budget := budget - 1 - len(path)) < 0:
                    raise ValueError("it repeats its paths too often")
                if not all(isinstance(stop, int | str) for stop in (*pair[:3], *path)):
                    raise ValueError("a node is neither a number nor a name")
                try:
                    nodes = [network.nodes[names.position(str(stop))] for stop in path]
                    if [path[0], path[-1]] != pair:
                        raise InputError("a path does not join it; move the path")
                    path_links(network, nodes)
                except InputError as error:
                    raise source.error(None, f"pair {tuple(pair[:3])!r:.60}: {error}") from None
                if tuple(nodes) not in seen:
                    seen.add(tuple(nodes))
                    yield nodes


def _built(source: Source, data: bytes) -> list[Any]:
    """Return the pickle's value with each container as a list: key, value, ... for a dict."""
    stack, marks, memo = list[Any](), list[int](), dict[Any, Any]()

    def taken(start: int) -> list[Any]:
        items, stack[start:] = stack[start:], []
        return items

    for opcode, argument, _ in pickletools.genops(data):
        name = opcode.name
        if name.startswith(_ATOMS) and not name.endswith(("PUT", "GET")):
            stack.append(argument)
        elif name in ("EMPTY_LIST", "EMPTY_DICT", "EMPTY_TUPLE", "TUPLE1", "TUPLE2", "TUPLE3"):
            stack.append(taken(len(stack) - int(name[-1]) if name[-1].isdigit() else len(stack)))
        elif name in ("LIST", "DICT", "TUPLE"):
            stack.append(taken(marks.pop()))
        elif name in ("APPEND", "SETITEM", "APPENDS", "SETITEMS"):
            items = taken(marks.pop() if name[-1] == "S" else len(stack) - 1 - (name == "SETITEM"))
            stack[-1].extend(items)
        elif name == "MARK":
            marks.append(len(stack))
        elif name == "MEMOIZE" or name.endswith("PUT"):
            memo[len(memo) if name == "MEMOIZE" else argument] = stack[-1]
        elif name.endswith("GET"):
            stack.append(memo[argument])
        elif name not in _SKIPPED:
            cause = "the pickle holds other objects than lists of nodes; save plain numbers as"
            raise source.error(None, f"{cause} {_SHAPE}")
    return stack[-1]
