"""The routings that a run keeps under `save_routings=true`, each in a file that stands alone."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ssdo import FileError, Network, Routing
from ssdo.arrays import FloatArray
from ssdo.formats.text.source import Source
from ssdo.paths.explicit import ExplicitRouting
from ssdo.paths.sequences import Sequences
from ssdo.paths.some_pairs import SomePairs
from ssdo.runtime.storage import atomic_write

VERSION = 1


class Saved(NamedTuple):
    routing: Routing  # on the paths in use, of the network as any failure left it
    offered: FloatArray
    carried: FloatArray


def write_routing(file: Path, saved: Saved) -> None:
    network = saved.routing.paths.network
    pair_of, paths, ratios = saved.routing.in_use(np.flatnonzero(saved.offered))
    arrays: dict[str, Any] = {"version": VERSION, "pair_of": pair_of, "ratios": ratios}
    arrays |= {key: getattr(network, key) for key in ("names", "tails", "heads", "capacity")}
    arrays |= {"offered": saved.offered, "carried": saved.carried, **paths._asdict()}
    with atomic_write(file) as stream:
        np.savez_compressed(stream, **arrays)


def read_routing(folder: Path | str, row: Mapping[str, Any]) -> Saved:
    """Return the routing of one of `read_rows(folder)`, with the demand offered and carried."""
    if not row["routing"]:
        cause = (
            "this row has no saved routing; take one that is ok, of a run with save_routings=true"
        )
        raise FileError.at(folder, None, cause)
    source = Source(Path(folder, row["routing"]))
    with source.open() as stream, source.damage_reported("saved routing"), np.load(stream) as own:
        if own["version"] > VERSION:
            raise source.error(None, f"this ssdo reads up to version {VERSION}; upgrade ssdo")
        network = Network(own["names"].tolist(), own["tails"], own["heads"], own["capacity"])
        some = SomePairs(own["pair_of"], Sequences(own["first_hop"], own["hops"]), own["ratios"])
        some.check(network)
        return Saved(ExplicitRouting.in_table(network, some), own["offered"], own["carried"])
