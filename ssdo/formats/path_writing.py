"""Write candidate paths in the formats that `read_paths` takes."""

import pickle
import re
from collections.abc import Iterator
from itertools import groupby
from pathlib import Path

import numpy as np

from ssdo.errors import FileError, InputError
from ssdo.formats.names import MOST_PIECES
from ssdo.formats.text.source import FileName
from ssdo.formats.text.spelling import loosely, tidy
from ssdo.model.network import Network
from ssdo.paths.base import PathSet
from ssdo.paths.explicit import ExplicitPaths
from ssdo.runtime.storage import atomic_write
from ssdo.runtime.threads import spans

_PATHS_AT_ONCE = 50_000  # Their nodes are held as Python's lists.


def write_paths(file: FileName, paths: PathSet) -> None:
    """Write `paths` for `read_paths`, whole or not at all. Nodes are named by their ids.

    A file that ends in .pkl gets Teal's pickle, and any other FIGRET's lines of text, such as
    `0 1:0-1,0-2-1`. Raises FileError for an id that such a line cannot hold, and InputError for
    all routes, which are not listed.
    """
    if not isinstance(paths, PathSet):
        raise InputError(f"paths is a {type(paths).__name__}; give the file and then the paths")
    listed = paths.explicit()
    ids = [*map(str, listed.network.origin.ids or listed.network.nodes)]
    by_pair = groupby(_stops(listed), lambda stops: (stops[0], stops[-1]))
    if Path(file).suffix.lower() in (".pkl", ".pickle"):
        names = [int(each) if re.fullmatch("0|[1-9][0-9]{0,17}", each) else each for each in ids]
        found = {
            (names[source], names[target]): [[names[stop] for stop in stops] for stops in own]
            for (source, target), own in by_pair
        }
        with atomic_write(file) as stream:
            pickle.dump(found, stream, protocol=4)
        return
    _require_plain(file, listed.network, ids)
    with atomic_write(file) as stream:
        for (source, target), own in by_pair:
            texts = ",".join("-".join(map(ids.__getitem__, stops)) for stops in own)
            stream.write(f"{ids[source]} {ids[target]}:{texts}\n".encode())


def _stops(paths: ExplicitPaths) -> Iterator[list[int]]:
    """Yield the places of each path's nodes."""
    network = paths.network
    for low, high in spans(paths.n_paths, paths.n_paths // _PATHS_AT_ONCE):
        first_hop = paths.first_hop[low : high + 1]
        hops, starts = paths.hops[first_hop[0] : first_hop[-1]], first_hop[:-1] - first_hop[0]
        stops = np.insert(network.heads[hops], starts, network.tails[hops[starts]]).tolist()
        ends = (first_hop - first_hop[0] + np.arange(len(first_hop))).tolist()
        yield from map(stops.__getitem__, map(slice, ends, ends[1:]))


def _require_plain(file: FileName, network: Network, ids: list[str]) -> None:
    """Refuse an id that holds a separator, or that begins with another node's name and a joint."""
    known = {loosely(each) for each in (*ids, *network.labels, *network.names)}
    for name in ids:
        is_plain = name == tidy(name) and bool(re.fullmatch(r'[^#"<{\[,;:][^",;:]*', name))
        for joint in " -":
            pieces = name.split(joint)
            starts = (joint.join(pieces[:end]) for end in range(1, len(pieces)))
            is_plain &= len(pieces) <= MOST_PIECES and known.isdisjoint(map(loosely, starts))
        if not is_plain:
            cause = f"node {name!r:.60} would be misread in a line like '0 1:0-1,0-2-1'"
            raise FileError.at(file, None, f"{cause}; end the file's name in .pkl")
