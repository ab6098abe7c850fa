"""Load a topology: its network, its paths, and its traffic split by time."""

import hashlib
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from pathlib import Path
from typing import Any

import ssdo
from experiments.instances import datasets, networks, public_data, sndlib, traffic
from experiments.plan import Topology
from ssdo import InputError, Network, PathSet, Trace
from ssdo.arrays import FloatArray
from ssdo.formats.demands.reading import demand_files, load_demands
from ssdo.formats.networks.reading import load_network, network_file
from ssdo.formats.text.account import Account
from ssdo.formats.text.choices import Choices
from ssdo.formats.text.source import FileName, Source, natural_order
from ssdo.paths.shortest import attribute_of
from ssdo.runtime.storage import digest

_READERS_VERSION = 3  # raise it when a file comes to mean other demands, so that rows are redone
UNSTATED = "unstated"  # the kind of a user's demands, until they say that it is another
_SYNTHETIC_TESTS = 10_000
_STEP = 0.4  # of the noise, by which a noisy snapshot differs from the one before
_SHORTEST_SPLIT = 20  # a shorter trace is all test snapshots


@dataclass
class Traffic:
    """`history` precedes `test`, whose first snapshot has the number `first`."""

    kind: str
    pattern: str
    history: Sequence[FloatArray]
    test: Sequence[FloatArray]
    first: int = 0
    before: Callable[[int], FloatArray] | None = None  # where `test` is no trace
    memory: int = 1  # snapshots this far apart are nearly independent, if that is known
    is_generated_trace: bool = False
    account: str = ""  # what was understood of its first file
    n_validation: int | None = None  # of `history`; by default its last tenth

    @property
    def training(self) -> Sequence[FloatArray]:
        count = len(self.history)
        return self.history[
            : count * 9 // 10 if self.n_validation is None else count - self.n_validation
        ]

    @property
    def validation(self) -> Sequence[FloatArray]:
        return self.history[len(self.training) :]

    @property
    def earliest(self) -> int:
        """The number of the first snapshot of `history`, which may be negative."""
        return self.first - len(self.history)

    def at(self, snapshot: int) -> FloatArray:
        return (self.history if snapshot < self.first else self.test)[snapshot - self.first]

    def past(self, snapshot: int) -> Trace:
        """Return every matrix before `snapshot`, and nothing later."""
        return Trace.joined([self.history, self.test])[: snapshot - self.earliest]

    def previous(self, snapshot: int) -> FloatArray | None:
        if self.before:
            return self.before(snapshot)
        return self.at(snapshot - 1) if snapshot > self.earliest else None


@dataclass
class Instance:
    name: str
    paths: PathSet
    traffic: Traffic
    data_key: str
    paths_seconds: float = 0.0
    checksums: dict[str, str] = field(default_factory=dict)
    notices: tuple[str, ...] = ()  # what was assumed in loading it
    search: Callable[[Network, int], PathSet] = ssdo.k_shortest_paths  # for so many paths a pair

    @property
    def network(self) -> Network:
        return self.paths.network

    @cached_property
    def key(self) -> str:
        return digest(self.paths.fingerprint, self.paths.network.capacity, self.data_key)


def public_names(topology: Topology) -> list[str]:
    further = [datasets.B4_TRAFFIC, datasets.B4_PATHS] * (topology.public == datasets.B4)
    return [topology.public, *further] if topology.public else []


def load_instance(topology: Topology, seed: int) -> Instance:
    files: dict[str, Path] = {}
    own_paths, matrix, pattern, notices = None, None, "published", []
    coflows = None
    if topology.public:
        for name in public_names(topology):
            files |= public_data.fetch(name)
    elif topology.network:
        files = _own_files(Path(topology.network))
    if topology.public and topology.public.startswith(datasets.RACKS):
        matrix = datasets.rack_matrix(files[topology.public])
        network = networks.complete_graph(len(matrix), topology.capacity or 1.0)
    elif topology.public == datasets.COFLOW:
        coflows = _coflows(files[datasets.COFLOW], topology)
        network = networks.complete_graph(len(coflows.test[0]), topology.capacity or 1.0)
    elif files:
        file = next((file for name, file in files.items() if _role(name) == "network"))
        network, _ = load_network(file, topology.capacity, _choices(topology))
        notices += network.account.splitlines() if topology.network else []
    elif topology.topohub:
        network, matrix = networks.topohub_network(topology.topohub, topology.capacity or 1.0)
    elif topology.regular:
        size, degree = topology.regular
        network = networks.regular_graph(
            size, degree, topology.capacity or 1.0, topology.graph_seed
        )
    elif topology.torus:
        network = networks.torus(*topology.torus, topology.capacity or 1.0)
    elif topology.grid:
        network = networks.grid(*topology.grid, topology.capacity or 1.0)
    elif topology.chords:
        capacity = topology.capacity or 1.0
        network = networks.ring_with_chords(*topology.chords, capacity, topology.graph_seed)
    elif topology.ring:
        own_paths, matrix = networks.deadlock_ring(topology.ring)
        network = own_paths.network
    else:
        network = networks.complete_graph(topology.nodes or 0, topology.capacity or 1.0)
    if topology.speeds is not None and not own_paths:
        network = networks.with_speeds(network, topology.speeds, topology.graph_seed)
    if topology.lengths and not own_paths:
        network = networks.with_lengths(network, *topology.lengths, topology.graph_seed)
    if topology.demands:
        files = {name: file for name, file in files.items() if _role(name) not in ("train", "test")}
        files |= _demand_files(Path(topology.demands))

    if (
        topology.topohub
        and matrix is not None
        and matrix.any()
        and not topology.demands
        and topology.traffic in (None, traffic.VARIED)
    ):
        matrix, pattern, notice = sndlib.demand_of(topology.topohub, matrix, topology.demand_model)
        notices.append(notice)
    elif topology.demand_model and not any(_role(name) == "test" for name in files):
        raise InputError(
            f"demand_model is for SNDlib's demands and those in files, and {topology.name} has "
            "neither; leave it out"
        )

    began = time.perf_counter()
    tunnels = next((file for name, file in files.items() if _role(name) == "tunnels"), None)
    paths = own_paths or _paths(topology, network, tunnels)
    seconds = time.perf_counter() - began
    kind = "measured" if (topology.public or "").startswith(datasets.RACKS) else "synthetic"
    single = Traffic(kind, pattern, (), [matrix]) if matrix is not None and matrix.any() else None
    found = _traffic(topology, network, files, coflows or single, seed)
    found = _noisy(found, topology.noise, seed) if topology.noise else found
    if topology.bursty and not found.is_generated_trace:
        raise InputError(
            f"bursty is for a synthetic trace, and {topology.name} has none; leave it out, or add "
            "traffic=varied to a single matrix"
        )
    own_files = topology.demands or topology.network
    notices += found.account.splitlines() if own_files else []
    if found.kind.startswith(UNSTATED):
        notices.append(
            f"{own_files}: its demands are labelled neither measured nor synthetic; say which with "
            "synthetic=false or synthetic=true"
        )
    checksums = {name: _sha256(file) for name, file in files.items()}
    is_said = files and (topology.reading or topology.demand_model)
    data_key = digest(
        traffic.VERSION,
        seed,
        found.kind.replace(UNSTATED, "measured"),  # A label does not call for new checkpoints.
        found.pattern,
        len(found.history),
        topology.draws,
        list(checksums.values()),
        topology.interval,
        topology.decimal,
        topology.encoding,
        matrix,
        *filter(None, (topology.zones, topology.noise)),
        *(_reading_key(topology, network) if own_files or is_said else ()),
        *((traffic.TRACE_VERSION, topology.bursty) if found.is_generated_trace else ()),
    )
    rest = seconds, checksums, tuple(notices), partial(_searched, topology)
    return Instance(topology.name, paths, found, data_key, *rest)


def _choices(topology: Topology) -> Choices:
    keys = ("directed", "decimal", "encoding", "interval", "demand_model")
    chosen: dict[str, Any] = {key: getattr(topology, key) for key in keys}
    chosen.update(topology.reading)
    return Choices(**chosen)


def _reading_key(topology: Topology, network: Network) -> tuple[object, ...]:
    """Return what decides, beside their bytes, which demands the user's files are read as."""
    nodes = dict(topology.reading).get("nodes")
    said = topology.reading, topology.demand_model, nodes and _sha256(Path(nodes))
    return _READERS_VERSION, repr((said, network.origin.unit, network.labels))


def _role(name: str) -> str:
    """Files are keyed by their place in FIGRET's layout."""
    place = Path(name)
    if place.parent.name in ("train", "test"):
        return place.parent.name
    if name.startswith("repetita/") and place.suffix == ".demands":
        return "test"
    if name in datasets.ABILENE_WEEKS:
        return datasets.ABILENE_WEEKS[name]
    if name.startswith(datasets.B4_TRAFFIC):
        return "test"
    return "tunnels" if place.name == "tunnels.txt" or name == datasets.B4_PATHS else "network"


def _own_files(place: Path) -> dict[str, Path]:
    file = Path(network_file(place))
    files = {file.name: file}
    if (place / "tunnels.txt").is_file():
        files["tunnels.txt"] = place / "tunnels.txt"
    if place.is_dir() and not (place / "test").is_dir() and not any(place.glob("*.hist*")):
        return files
    return files | (_demand_files(place) if place.is_dir() else {})


def _demand_files(place: Path) -> dict[str, Path]:
    parts: dict[str, list[FileName]] = {"test": demand_files(place)}
    if (place / "train").is_dir():
        parts["train"] = demand_files(place / "train")
    return {f"{part}/{Path(file).name}": Path(file) for part in parts for file in parts[part]}


def _sha256(file: Path) -> str:
    Source(file).head()  # reports a file that cannot be read
    with file.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def _searched(topology: Topology, network: Network, count: int) -> PathSet:
    search = ssdo.edge_disjoint_paths if topology.edge_disjoint else ssdo.k_shortest_paths
    weight = attribute_of(network, topology.weight)
    return search(network, count, weight, topology.ties, topology.tie_seed)


def _paths(topology: Topology, network: Network, tunnels: Path | None) -> PathSet:
    usual = "tunnels" if tunnels and not topology.edge_disjoint else 4
    choice = usual if topology.paths is None else topology.paths
    if isinstance(choice, int):
        return _searched(topology, network, choice)
    if choice == "two-hop":
        return ssdo.two_hop_paths(network)
    if choice == "all":
        return ssdo.all_paths(network, topology.extra_hops)
    file = tunnels if choice == "tunnels" and tunnels else Path(str(choice))
    if not file.exists():
        raise InputError(f"paths is {choice!r}; give a number, all, two-hop or a file that exists")
    return ssdo.read_paths(
        file, network, encoding=topology.encoding, names=_choices(topology).names
    )


def _traffic(
    topology: Topology,
    network: Network,
    files: dict[str, Path],
    published: Traffic | None,
    seed: int,
) -> Traffic:
    """Return a synthetic family if one is named, or else what the files hold, or is `published`."""
    accounts: list[Account] = []

    def read(name: str) -> Trace:
        if name in datasets.ABILENE_WEEKS:
            return datasets.abilene_week(files[name], network)
        found, account = load_demands(files[name], network, _choices(topology))
        accounts.append(account)
        return found

    def trace(part: str) -> Trace:
        names = sorted((name for name in files if _role(name) == part), key=natural_order)
        return Trace.joined([read(name) for name in names])

    varied = topology.traffic == traffic.VARIED
    if topology.traffic and not varied:
        return _synthetic(topology.traffic, topology, network, seed)
    if len(test := trace("test")):
        own = _split(_kind(topology, accounts), trace("train"), test, topology)
        if topology.public == datasets.B4 and not topology.demands:
            first, count = datasets.B4_FIRST_TEST, datasets.B4_VALIDATION
            own = Traffic(own.kind, "file", test[:first], test[first:], first, n_validation=count)
        own.account = "".join(map(str, accounts[:1]))
    elif published:
        own = published
    else:
        return _synthetic("skewed" if topology.nodes else "gravity", topology, network, seed)
    if not varied:
        return own
    if len(own.history) + len(own.test) > 1:
        raise InputError(
            f"{topology.name} has a trace of its own, and traffic=varied is for a single matrix; "
            "leave it out"
        )
    kind = own.kind if own.kind == "synthetic" else f"{own.kind}-mean"
    return replace(_around(own.test[0], kind, traffic.VARIED, topology, seed), account=own.account)


def _kind(topology: Topology, accounts: list[Account]) -> str:
    """Say what demands from files are. REPETITA's and SNDlib's static ones are all generated."""
    if topology.synthetic is not None:
        return "synthetic" if topology.synthetic else "measured"
    if any(account.is_generated for account in accounts):
        return "synthetic"
    return UNSTATED if topology.demands or topology.network else "measured"


def _coflows(file: Path, topology: Topology) -> Traffic:
    """Windows overlap, so those that share a shuffle with the first test snapshot are left out."""
    whole = _split("measured-derived", Trace.joined([]), datasets.coflow_trace(file), topology)
    history = whole.history[: 1 - datasets.COFLOW_STEPS]
    return replace(whole, pattern="coflow", history=history, memory=datasets.COFLOW_STEPS)


def _split(kind: str, history: Trace, test: Trace, topology: Topology) -> Traffic:
    if len(history) or len(test) < _SHORTEST_SPLIT:
        return Traffic(kind, "file", history, test)
    if not 0 < topology.test_share <= 1:
        raise InputError("test_share must be above 0, and at most 1")
    first = int(len(test) * (1 - topology.test_share))
    return Traffic(kind, "file", test[:first], test[first:], first)


def _synthetic(family: str, topology: Topology, network: Network, seed: int) -> Traffic:
    matrix = partial(traffic.family_matrix, family, network, zones=topology.zones)
    if family not in traffic.FAMILIES or not topology.draws:
        return _around(matrix(seed), "synthetic", family, topology, seed)
    first = seed * _SYNTHETIC_TESTS  # so that no two seeds share a matrix
    draws = Trace(_SYNTHETIC_TESTS, lambda at: matrix(first + at))
    return Traffic(
        "synthetic", family, (), draws, before=lambda at: traffic.preceding(draws[at], first + at)
    )


def _noisy(own: Traffic, spread: float, seed: int) -> Traffic:
    """Each snapshot gets noise of its own. The one before it differs from it by less."""
    test = Trace(
        _SYNTHETIC_TESTS,
        lambda at: traffic.with_noise(own.test[at % len(own.test)], spread, seed, 2 * at),
    )
    kind = own.kind if own.kind == "synthetic" else f"{own.kind.removesuffix('-mean')}-mean"

    def before(at: int) -> FloatArray:
        return traffic.with_noise(test[at], _STEP * spread, seed, 2 * at + 1)

    return Traffic(kind, own.pattern, (), test, before=before)


def _around(mean: FloatArray, kind: str, pattern: str, topology: Topology, seed: int) -> Traffic:
    start = topology.training_snapshots
    trace = traffic.varying_trace(mean, start + _SYNTHETIC_TESTS, seed, topology.bursty)
    history, test = trace[:start], trace[start:]
    return Traffic(kind, pattern, history, test, memory=traffic.MEMORY, is_generated_trace=True)
