"""What a run is to do, as typed values. `config` builds these from Hydra's config."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from baselines import Metric
from ssdo.problems.base import Objective
from ssdo.problems.catalogue import DEFAULT

EACH, NAMED = "each", "named"  # picks: every cable in turn, and the scenario's own links


@dataclass(frozen=True)
class Topology:
    """A network, from exactly one of the first nine sources, with its paths and traffic."""

    name: str
    nodes: int | None = None  # a complete graph
    regular: tuple[int, int] | None = None  # a random regular graph's nodes and degree
    torus: tuple[int, int] | None = None  # its rows and columns
    grid: tuple[int, int] | None = None  # the same, with edges
    chords: tuple[int, int] | None = None  # a ring's nodes, and the random cables across it
    ring: int | None = None  # the paper's deadlock example
    public: str | None = None
    topohub: str | None = None
    network: str | None = None  # the user's file or FIGRET-style folder
    demands: str | None = None
    traffic: str | None = None  # a synthetic family, in place of any demands, or "varied"
    bursty: bool = False  # whether each node of a synthetic trace varies as the wildest measured do
    synthetic: bool | None = None  # whether demands read from a file are synthetic, if it is said
    demand_model: str | None = None  # for SNDlib: "directed" or "undirected"
    paths: int | str | None = None
    extra_hops: int | None = None  # with paths: all, the limit on a route beyond the shortest
    edge_disjoint: bool = False  # whether a number of paths share no link
    ties: str = "spread"
    tie_seed: int = 0  # the run's seed changes neither the paths nor the network
    graph_seed: int = 0  # of a random graph, and of its speeds
    weight: str | None = None
    capacity: float | None = None
    speeds: tuple[float, ...] | None = None  # each cable's capacity is drawn from these
    lengths: tuple[float, float] | None = None  # each link's `length` is drawn from this range
    zones: tuple[int, int] | None = None  # so many nodes have so many synthetic demands among them
    noise: float = 0  # the spread of a factor on each demand, drawn anew for each snapshot
    interval: float | None = None
    directed: bool | None = None
    decimal: str | None = None
    encoding: str | None = None
    reading: tuple[tuple[str, str], ...] = ()  # the further choices of the readers
    test_share: float = 0.25  # of a trace that comes in one piece
    training_snapshots: int = 200  # of a synthetic trace
    draws: bool = False  # each snapshot is another of the family's matrices, and no trace


@dataclass(frozen=True)
class Scenario:
    """`failures` counts links, or is a share of them if it lies below one."""

    failures: float = 0
    pick: str = "random"
    both_ways: bool = False
    fluctuation: float = 0
    unseen: bool = False  # whether methods see only the matrices before the one that they route
    blind: bool = False  # whether methods route the intact network, and are only rescaled
    load: float | None = None  # the optimal MLU to which each matrix is scaled
    objective: str = DEFAULT.name  # the study's, which here tells its rows from those of others
    group_size: int | None = None  # that every method's ratios are made to fit
    rounding: str = "nearest"  # by this rule
    in_order: bool = False  # whether each routing replaces that of the snapshot before
    links: tuple[tuple[str, str], ...] = ()  # by their ends
    loss: float = 1.0  # the share of its capacity that a failed link loses
    draws: int = 1  # of random failures, on each matrix
    draw: int = 0  # which of those this is, or which cable; the runner takes each in turn
    capacities: float = 0  # the spread of a factor on each cable's, after training
    paths: int | None = None  # a number of shortest paths that replace those trained on
    error: float = 0  # the spread of a factor on each demand that methods see
    period: float | None = None  # seconds from one snapshot to the next
    trained_on: tuple[Topology, ...] = ()  # in place of the topology's own traffic

    @property
    def preparation(self) -> object:
        """Scenarios that agree in this share one prepared method."""
        # A method that sees only the past must not have seen it otherwise, or have run ahead.
        past = (self.error, self.period) if self.unseen else None
        return self.load, self.group_size, self.trained_on, past

    @property
    def is_tracked(self) -> bool:
        """Whether change is measured, and a method that follows goes on from its own last."""
        return self.in_order or self.group_size is not None

    @property
    def name(self) -> str:
        parts = [self.objective] * (self.objective != DEFAULT.name) + ["unseen"] * self.unseen
        if self.trained_on:
            parts.append(f"trained on {' + '.join(each.name for each in self.trained_on)}")
        if self.load:
            parts.append(f"load {self.load:.12g}")
        parts += [f"changed to {self.paths} paths"] * bool(self.paths)
        parts += [f"capacities off by {self.capacities:g}"] * bool(self.capacities)
        parts += [self._failure_name, *["blind"] * self.blind] if self.failures else []
        parts += [f"variance x{self.fluctuation:g}"] * bool(self.fluctuation)
        parts += [f"error {self.error:g}"] * bool(self.error)
        parts += [f"every {self.period:g} s"] if self.period else []
        if self.group_size:
            parts += [f"groups of {self.group_size}", self.rounding]
        parts += ["in order"] * (self.in_order and not self.group_size)
        return ", ".join(parts) or "base"

    @property
    def _failure_name(self) -> str:
        amount = f"{100 * self.failures:g}%" if self.failures < 1 else f"{self.failures:.0f}"
        which = " + ".join(map("→".join, self.links)) or f"{amount} {self.pick}"
        name = f"{which} failed" + " both ways" * self.both_ways
        name = "each cable failed" if self.pick == EACH else name
        name += f" ({100 * self.loss:g}% lost)" * (self.loss < 1)
        return name + f" in {self.draws} draws" * (self.draws > 1)


@dataclass(frozen=True)
class Scoring:
    objective: Objective = DEFAULT
    metrics: tuple[Metric, ...] = ()
    key: str = ""  # of the user's own code among these


BASE, BY_MLU = Scenario(), Scoring()


@dataclass(frozen=True)
class MethodSpec:
    name: str
    config: Mapping[str, Any]  # for `hydra.utils.instantiate`
    key: str  # changes with the config, the code and the libraries behind it
    is_exact_lp: bool = False
    label: str | None = None  # its title in tables and figures
    gpu: str = ""  # the model of the one that its `device` names


@dataclass(frozen=True)
class Limits:
    seconds: float | None = None  # to route one matrix
    prepare_seconds: float | None = None
    memory_gb: float | None = None
    give_up_after: int | None = None  # timeouts, with no success, before the rest are not tried
    total_seconds: float | None = None  # a method's routing, before it skips the other snapshots

    @property
    def memory(self) -> float | None:
        return self.memory_gb and self.memory_gb * 1e9


@dataclass(frozen=True)
class Study:
    """Every method on every snapshot of every topology, under every scenario."""

    name: str
    view: str
    topologies: tuple[Topology, ...]
    scenarios: tuple[Scenario, ...]
    methods: tuple[MethodSpec, ...]
    snapshots: int | Mapping[str, int]  # a count, or one for each size of instance
    limits: Limits
    optimum: MethodSpec | None  # the reference; without it, or where it fails, `bound` is
    bound: MethodSpec | None  # A user's own objective has none, and gives its bound itself.
    repeats: int = 1  # of a solve that takes under a second; the median counts
    exact: tuple[MethodSpec, ...] = ()  # methods whose own rows give the reference
    sampled: bool = False  # whether the scale, and not the user, chose how many snapshots
    edge_lp: MethodSpec | None = None  # stands in for `optimum` where paths are not listed
    title: str | None = None  # of its view's section in the report
    show: tuple[str, ...] = ()  # the tables and figures there, if they are not the usual ones
    scoring: Scoring = BY_MLU

    @property
    def objective(self) -> str:
        return self.scenarios[0].objective

    def on_all_routes(self) -> "Study":
        """Return the study for an instance on which any route may be taken."""
        return replace(self, optimum=self.edge_lp, exact=(self.edge_lp,) if self.edge_lp else ())


@dataclass(frozen=True)
class Invocation:
    """How a run was asked for."""

    arguments: tuple[str, ...] = ()  # of the command that runs it again
    swept: tuple[str, ...] = ()  # the keys whose values differ between the jobs of a multirun


@dataclass(frozen=True)
class Plan:
    name: str
    studies: tuple[Study, ...]
    seed: int
    out: Path
    config: Mapping[str, Any] = field(default_factory=dict)  # as composed, for the record
    overrides: tuple[str, ...] = ()
    invocation: Invocation = Invocation()
    unseeded: tuple[Study, ...] = ()  # the studies under seed 0, by which other seeds' are matched
    saves_routings: bool = False

    @property
    def topologies(self) -> list[Topology]:
        """Those that are tested or trained on."""
        each = ((*x.topologies, *x.scenarios[0].trained_on) for x in self.studies)
        return list(dict.fromkeys(topology for own in each for topology in own))


def snapshot_count(snapshots: int | Mapping[str, int], n_paths: int) -> int:
    """Return how many snapshots an instance of this size gets."""
    if isinstance(snapshots, int):
        return snapshots
    return snapshots["small" if n_paths < 20_000 else "medium" if n_paths < 200_000 else "large"]
