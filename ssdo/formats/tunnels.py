"""Read candidate paths, and FIGRET's and DOTE's `tunnels.txt` for them: `0 1:0-1,0-2-1`."""

import re
from collections.abc import Iterator
from itertools import pairwise

from ssdo.errors import InputError
from ssdo.formats.names import NodeNames
from ssdo.formats.pickled_paths import pickled_paths
from ssdo.formats.recognition import format_of
from ssdo.formats.text.choices import Choices
from ssdo.formats.text.source import FileName, Source
from ssdo.model.limits import MAX_PATHS_PER_PAIR
from ssdo.model.network import Network, Node
from ssdo.paths.checks import path_links
from ssdo.paths.explicit import ExplicitPaths

_YATES_PATH = re.compile(r'[\s"]*\[(\(.*\))\]\s*(@.*)?[",;\s]*')  # [(a,b), (b,c)] @ 0.5


def read_paths(
    file: FileName, network: Network, *, encoding: str | None = None, names: str | None = None
) -> ExplicitPaths:
    """Read Teal's pickle, Yates's paths, or a line a pair: `source target:path,path`.

    Each pair's paths are put in order of hop count. Raises FileError, with the line and the
    cause, for a path that loops, joins another pair, or uses a node or link that is not there.
    """
    source = Source(file, Choices(encoding=encoding, names=names))
    if (kind := format_of(source)) not in ("CSV", "pickle"):
        cause = f"its format is {kind}, which is not read for paths"
        raise source.error(None, f"{cause}; write lines like '0 1:0-1,0-2-1'")
    is_yates = kind == "CSV" and any(map(_YATES_PATH.fullmatch, source.opening()))
    reader = pickled_paths if kind == "pickle" else _yates_paths if is_yates else _paths
    paths = ExplicitPaths.from_nodes(network, reader(source, network))
    if not paths.n_paths:
        raise source.error(
            None, "no line holds a path in a known form; write lines like '0 1:0-1,0-2-1'"
        )
    if paths.max_count > MAX_PATHS_PER_PAIR:
        cause = f"a pair is past the limit of {MAX_PATHS_PER_PAIR:,} paths; list fewer"
        raise source.error(None, cause)
    return paths


def _yates_paths(source: Source, network: Network) -> Iterator[list[Node]]:
    """A line such as `a -> c :` heads each pair's paths. Their ratios are not needed."""
    names, begun = NodeNames(network, source), False
    for line, text in source.filled_lines():
        try:
            if not (match := _YATES_PATH.fullmatch(text)):
                if begun and "->" not in text and text.strip(',;" \t\r\n'):
                    raise InputError("the line is no path; write it like '[(a,b), (b,c)] @ 0.5'")
                continue
            links = [names.along(x.split(","), ",") for x in re.findall(r"\((.*?)\)", match[1])]
            stops, begun = [links[0][0], *(link[-1] for link in links)], True
            if links != [[*ends] for ends in pairwise(stops)]:
                raise InputError("a link does not begin where the one before it ends; mend it")
            path_links(network, nodes := [network.nodes[stop] for stop in stops])
            yield nodes
        except InputError as error:
            raise source.error(line, error) from None


def _paths(source: Source, network: Network) -> Iterator[list[Node]]:
    names, begun = NodeNames(network, source), False
    names.mentions = lambda: (
        word for _, text in source.filled_lines() for word in re.split(r"[\s,;:-]+", text)
    )
    for line, text in source.filled_lines():
        pair, colon, listed = text.strip('"').partition(":")
        words = re.split(r"[\s,;]+", pair.strip())
        if not (begun or (colon and "-" in listed) or all(word in names for word in words)):
            continue  # a title
        begun = True
        try:
            if not colon:
                raise InputError("the line has no ':'; write it like '0 1:0-1,0-2-1'")
            ends = names.along(words, " ")
            for written in filter(str.strip, re.split("[,;\t]", listed)):
                stops = names.along(written.strip().split("-"), "-")
                if [stops[0], stops[-1]] != ends:
                    raise InputError(f"path {written!r:.60} does not join {pair!r:.60}; move it")
                nodes = [network.nodes[stop] for stop in stops]
                path_links(network, nodes)
                yield nodes
        except InputError as error:
            raise source.error(line, error) from None
