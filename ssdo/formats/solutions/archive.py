"""The compact solution file: a zip of NumPy arrays and JSON, with its network and paths."""

import json
import zipfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from tempfile import TemporaryFile
from typing import IO, Any, TypeAlias, cast

import numpy as np

from ssdo.errors import InputError
from ssdo.formats.demands.numpy_files import read_array
from ssdo.formats.text.source import FileName, Source
from ssdo.model.demand import FEW_NODES
from ssdo.model.demand_list import Demand, DemandList
from ssdo.model.network import Network
from ssdo.paths.all_routes import AllPaths
from ssdo.paths.base import PathSet, Routing
from ssdo.paths.explicit import ExplicitPaths, ExplicitRouting
from ssdo.paths.partial import PartialRouting
from ssdo.paths.sequences import Sequences
from ssdo.paths.some_pairs import SomePairs
from ssdo.paths.two_hop import TwoHopPaths, TwoHopRouting
from ssdo.runtime.spool import Spool
from ssdo.runtime.storage import atomic_write
from ssdo.solution import Preferred, Solution, WindowSolution

Stored: TypeAlias = Solution | WindowSolution
FORMAT = "ssdo-solution"
VERSION = 7  # Each has only added members, so one reader serves them all.
# A file may lack these.
_LATER_FACTS = {"requested_gap": float, "reason": str, "objective": str, "objective_value": float}
_LATER_FACTS |= {"throughput": float, "upper_bound": float}
_LATER_FACTS |= {"group_size": int, "max_paths": int, "fractional_bound": float}
_LATER_FACTS |= {"max_utilization": float}
_PREFERENCE_FACTS = {"name": str, "limit": float, "cost": float, "lower_bound": float}
_PREFERENCE_FACTS |= {"slack": float, "max_utilization": float, "weight": str, "by_hops": bool}
_PREFERENCE_FACTS |= {"throughput_price": float}
_WINDOW_FACTS = {"objective": float, "lower_bound": float, "upper_bound": float, "seconds": float}
_WINDOW_ARRAYS = "mlus", "optima", "link_prices", "optima_prices", "shares"


class SolutionWriter:
    """Adds solutions, all on the same paths or routes, to an archive as they come."""

    def __init__(self, archive: zipfile.ZipFile, entries: Spool) -> None:
        self._archive, self._entries = archive, entries
        self._paths: PathSet | None = None

    def add(self, solution: Solution | WindowSolution, snapshot: int | None = None) -> None:
        place, window = len(self._entries), {}
        if isinstance(solution, WindowSolution):
            arrays = {name: getattr(solution, name) for name in _WINDOW_ARRAYS}
            given = {name: array for name, array in arrays.items() if array is not None}
            self._put(f"{place}/window/", **given)
            window = {"window": {name: getattr(solution, name) for name in _WINDOW_FACTS}}
            solution = solution.whole
        paths = solution.routes or solution.paths
        if self._paths is None:
            self._paths = paths
        if not self._paths.same_as(paths):
            raise InputError("the solutions are on different paths; write each to its own file")
        self._put_routing(f"{place}/", solution.routing)
        self._put(
            f"{place}/",
            utilization=solution.utilization,
            link_prices=solution.link_prices,
            history=np.array(solution.history, np.float64).reshape(-1, 2),
        )
        if solution.carried is not None:
            carried = DemandList.of(solution.carried)
            self._put(f"{place}/", admitted_pairs=carried.pairs, admitted=carried.volumes)
        facts = ("mlu", "lower_bound", "status", "seconds", "method", *_LATER_FACTS)
        entry = {name: getattr(solution, name) for name in facts}
        entry |= {"forced_by": solution.forced_by} if solution.forced_by else {}
        if stated := solution.preference:
            entry["preference"] = {name: getattr(stated, name) for name in _PREFERENCE_FACTS}
            self._put(f"{place}/preference/", link_prices=stated.link_prices)
            if stated.lengths is not None:
                self._put(f"{place}/preference/", link_lengths=stated.lengths)
            if stated.before:
                self._put_routing(f"{place}/before/", stated.before)
        self._entries.append({"snapshot": place if snapshot is None else snapshot} | entry | window)
        self._archive.NameToInfo.clear()  # It serves only to read.

    def finish(self, options: Mapping[str, Any]) -> None:
        if (paths := self._paths) is None:
            raise InputError("there are no solutions to write")
        network = paths.network
        self._put("", tails=network.tails, heads=network.heads, capacity=network.capacity)
        if paths.is_listed:
            self._put_paths("", paths.explicit())
        header = {
            "format": FORMAT,
            "version": VERSION,
            "nodes": network.nodes,
            "labels": network.labels,
            "no_transit": network.no_transit,
            "paths": "explicit" if paths.is_listed else "two-hop",
            "options": dict(options),
            "solutions": list(self._entries),
        }
        if paths.routes:
            header |= {"paths": "all", "extra_hops": paths.routes.extra_hops}
        self._archive.writestr("header.json", json.dumps(header, default=str))

    def _put_routing(self, prefix: str, routing: Routing) -> None:
        has_own_paths = self._paths and self._paths.routes
        if has_own_paths and isinstance(routing, PartialRouting):
            pairs, (first_hop, hops), ratios = routing.paths.some
            self._put(prefix, pairs=pairs, lengths=np.diff(first_hop), hops=hops, ratios=ratios)
        elif isinstance(routing, TwoHopRouting):
            self._put(prefix, row_of=routing.row_of, rows=routing.rows)
        else:
            self._put(prefix, ratios=routing.ratios)
            if has_own_paths:
                self._put_paths(prefix, routing.paths.explicit())

    def _put_paths(self, prefix: str, paths: ExplicitPaths) -> None:
        self._put(prefix, counts=paths.counts, lengths=paths.lengths, hops=paths.hops)

    def _put(self, prefix: str, **arrays: np.ndarray) -> None:
        for name, array in arrays.items():
            with self._archive.open(f"{prefix}{name}.npy", "w", force_zip64=True) as stream:
                np.lib.format.write_array(stream, array, allow_pickle=False)


@contextmanager
def solution_writer(stream: IO[bytes], options: Mapping[str, Any]) -> Iterator[SolutionWriter]:
    """Yield a writer to `stream`. `options` record how the inputs were read."""
    with (
        TemporaryFile() as members,
        TemporaryFile() as entries,
        zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
    ):
        archive.filelist = cast(Any, Spool(members))  # the directory, which is written last
        writer = SolutionWriter(archive, Spool(entries))
        yield writer
        writer.finish(options)


def write_solutions(file: FileName, solutions: Stored | Iterable[Stored]) -> None:
    """Write one solution, which may be a window's, or those of a trace, whole or not at all."""
    with atomic_write(file) as stream, solution_writer(stream, {}) as writer:
        for solution in [solutions] if isinstance(solutions, Stored) else solutions:
            writer.add(solution)


class StoredSolutions(Sequence[Any]):
    """The solutions in a file, each read when asked for. `snapshots` gives their places in time."""

    def __init__(self, source: Source, check: bool) -> None:
        self._source, self._check = source, check
        if not source.head().startswith(b"PK"):
            cause = (
                "this is not a solution file; write one with --out NAME.ssdo (CSV is for people)"
            )
            raise source.error(None, cause)
        with source.damage_reported("solution file"):
            self._archive = zipfile.ZipFile(source.path)
            self._names = set(self._archive.namelist())
            header = json.loads(self._archive.read("header.json"))
            if header["format"] != FORMAT or header["version"] not in range(1, VERSION + 1):
                cause = f"the format is version {header['version']!r:.20}"
                cure = f"this ssdo reads up to {VERSION}; upgrade ssdo"
                raise source.error(None, f"{cause}, and {cure}")
            self.options: dict[str, Any] = dict(header["options"])
            self._entries = header["solutions"]
            self.snapshots = [int(entry["snapshot"]) for entry in self._entries]
            if not self.snapshots:
                raise ValueError("it holds no solutions")
            self.paths = self._read_paths(header)

    def _array(self, name: str, kinds: str = "f") -> np.ndarray:
        with self._archive.open(f"{name}.npy") as stream:
            array = read_array(self._source, stream, kinds)
        return np.array(array, np.float64 if kinds == "f" else np.int32, order="C")

    def _read_paths(self, header: dict[str, Any]) -> PathSet:
        ends = self._array("tails", "iu"), self._array("heads", "iu")
        nodes, labels = map(_hashable, header["nodes"]), [*map(str, header["labels"])]
        try:
            capacity, barred = self._array("capacity"), map(_hashable, header.get("no_transit", ()))
            network = Network(nodes, *ends, capacity, labels=labels, no_transit=barred)
            if header["paths"] == "two-hop":
                return TwoHopPaths(network)
            if header["paths"] == "all":
                return AllPaths(network, header["extra_hops"])
        except InputError as error:
            raise self._source.error(None, error) from None
        return self._listed("", network)

    def _listed(self, prefix: str, network: Network) -> ExplicitPaths:
        counts, lengths, hops = (
            self._array(prefix + name, "iu") for name in ("counts", "lengths", "hops")
        )
        try:
            paths = ExplicitPaths(network, counts, np.cumsum(np.append(0, lengths)), hops)
            paths.check()
        except InputError as error:
            raise self._source.error(None, error) from None
        return paths

    def _some_pairs(self, prefix: str) -> SomePairs:
        pairs, lengths, hops = (
            self._array(prefix + name, "iu") for name in ("pairs", "lengths", "hops")
        )
        paths = Sequences(np.cumsum(np.append(0, lengths)).astype(np.int32), hops)
        some = SomePairs(pairs.astype(np.int64), paths, self._array(f"{prefix}ratios"))
        try:
            some.check(self.paths.network)
        except InputError as error:
            raise self._source.error(None, error) from None
        return some

    def __len__(self) -> int:
        return len(self._entries)

    def __getitem__(self, place: Any) -> Any:
        if isinstance(place, slice):
            return [self[each] for each in range(len(self))[place]]
        place = range(len(self))[place]
        entry = self._entries[place]
        with self._source.damage_reported("solution file"):
            per_link = [self._array(f"{place}/{name}") for name in ("utilization", "link_prices")]
            rows = per_link[0].shape[:-1] if "window" in entry else ()
            if any(values.shape != (*rows, self.paths.network.n_links) for values in per_link):
                raise ValueError("it does not have one value a link")
            found = Solution(
                self._routing(f"{place}/"),
                float(entry["mlu"]),
                float(entry["lower_bound"]),
                entry["status"],
                float(entry["seconds"]),
                entry["method"],
                per_link[0],
                per_link[1],
                [(seconds, mlu) for seconds, mlu in self._array(f"{place}/history").tolist()],
                self.paths.routes,
                carried=self._admitted(place),
                preference=self._preference(place),
                forced_by=_hashable(entry.get("forced_by")),
                **_facts(entry, _LATER_FACTS),
            )
            if "window" not in entry:
                return found
            names = (name for name in _WINDOW_ARRAYS if f"{place}/window/{name}.npy" in self._names)
            own: dict[str, Any] = {name: self._array(f"{place}/window/{name}") for name in names}
            own |= _facts(entry["window"], _WINDOW_FACTS)
            return WindowSolution(
                found.routing, status=found.status, whole=found, reason=found.reason, **own
            )

    def _preference(self, place: int) -> Preferred | None:
        if (entry := self._entries[place].get("preference")) is None:
            return None
        own, before = f"{place}/preference/", f"{place}/before/"
        has_lengths = f"{own}link_lengths.npy" in self._names
        return Preferred(
            link_prices=self._array(f"{own}link_prices"),
            lengths=self._array(f"{own}link_lengths") if has_lengths else None,
            before=None if has_lengths else self._routing(before),
            **_facts(entry, _PREFERENCE_FACTS),
        )

    def _admitted(self, place: int) -> Demand | None:
        if f"{place}/admitted.npy" not in self._names:
            return None
        size, pairs = self.paths.network.n_nodes, self._array(f"{place}/admitted_pairs", "iu")
        volumes = self._array(f"{place}/admitted")
        if pairs.shape != volumes.shape or (np.diff(pairs, prepend=-1, append=size**2) <= 0).any():
            raise ValueError("the admitted traffic is not one number for each of some pairs")
        if self._check and not (np.isfinite(volumes) & (volumes >= 0)).all():
            raise ValueError("some admitted traffic is negative or not finite")
        listed = DemandList(size, pairs.astype(np.int64), volumes)
        is_sound = ((volumes > 0) & (volumes < np.inf) & (pairs % (size + 1) > 0)).all()
        return listed if is_sound and size > FEW_NODES else listed.toarray()

    def _routing(self, prefix: str) -> Routing:
        routing: Routing
        if isinstance(self.paths, TwoHopPaths):
            rows = self._array(f"{prefix}rows")
            routing = TwoHopRouting(self.paths, self._array(f"{prefix}row_of", "iu"), rows)
        elif self.paths.routes and f"{prefix}pairs.npy" in self._names:
            routing = PartialRouting.of(self.paths.network, self._some_pairs(prefix))
        else:
            paths = self._listed(prefix, self.paths.network) if self.paths.routes else self.paths
            routing = ExplicitRouting(paths.explicit(), self._array(f"{prefix}ratios"))
        try:
            routing.check(ratios=self._check)
        except InputError as error:
            raise self._source.error(None, error) from None
        return routing


def read_solutions(file: FileName, check: bool = True) -> StoredSolutions:
    """Return the solutions in a file that `write_solutions` or `ssdo solve --out` wrote.

    Raises FileError for a damaged file and, unless `check` is off, for ratios that are no split.
    """
    return StoredSolutions(Source(file), check)


def _facts(entry: Mapping[str, Any], kinds: Mapping[str, type]) -> dict[str, Any]:
    return {name: kind(entry[name]) for name, kind in kinds.items() if entry.get(name) is not None}


def _hashable(node: Any) -> Any:
    return tuple(map(_hashable, node)) if isinstance(node, list) else node
