"""Do ahead of time what a first solve would otherwise do on the clock."""

from itertools import chain, permutations

import numpy as np

from ssdo.arrays import FloatArray
from ssdo.engine.catalogue import using
from ssdo.engine.columns.primal_dual import ColumnPrimalDual
from ssdo.engine.columns.sweeps import ColumnSweeps
from ssdo.engine.listed.base import is_listable
from ssdo.engine.listed.primal_dual import PrimalDual
from ssdo.engine.special.flows.least_mlu import FlowsBySource, suits_flows
from ssdo.engine.special.two_hop.products import FEWEST_NODES, Products
from ssdo.model.network import Network
from ssdo.paths.all_routes import AllPaths
from ssdo.paths.base import PathSet
from ssdo.paths.explicit import ExplicitPaths
from ssdo.paths.keeping import Renumbering
from ssdo.paths.shortest import k_shortest_paths
from ssdo.paths.two_hop import TwoHopPaths
from ssdo.planning.failures import sweep_failures
from ssdo.planning.igp import Igp
from ssdo.problems.catalogue import DEFAULT, objective_named
from ssdo.problems.mlu import Mlu
from ssdo.problems.preferences import Short
from ssdo.problems.throughput import Throughput
from ssdo.solving.rerouting import carry_over, changed_pairs, moved_share
from ssdo.solving.solver import solve
from ssdo.solving.window import solve_window
from ssdo.tasks.outcome import Start
from ssdo.tasks.progress import Progress, quiet
from ssdo.tasks.task import Task

_SAMPLE_NODES, _SAMPLE_GAP, _NARROW_GAP = 8, 0.01, 1e-6
_RING_NODES = 80  # A smaller ring has too few pairs for a solve to take a sample of them.


@quiet()
def warm_up(paths: PathSet, method: str = "ssdo-plus", objective: str = DEFAULT.name) -> None:
    """Compile, or load from the cache, every kernel that `method` needs for this kind of paths."""
    if objective_named(objective).may_drop:
        _warm_up_admission(paths, objective)
        return
    demand, spread = np.random.default_rng(0).random((2, _SAMPLE_NODES, _SAMPLE_NODES))
    uneven = bool((paths.network.inverse_capacity != 1).any())
    sample = TwoHopPaths(Network.from_matrix(1 + uneven * spread))
    if isinstance(paths, AllPaths):
        _warm_up_routes(paths, sample.network, demand, method)
        return
    is_listed = not isinstance(paths, TwoHopPaths)
    forms: list[PathSet] = [_listed(sample)] if is_listed else [sample]
    if method == "ssdo-plus" and not is_listed and is_listable(paths):
        forms.append(sample.explicit())
        sample.routing(sample.shortest_routing().ratios)
    for form in forms:
        first = solve(form, demand, method, gap=_SAMPLE_GAP)
        solve(form, demand.T, method, gap=_SAMPLE_GAP, init=first).routing.load(demand)
    if method == "ssdo-plus" and not is_listed and paths.network.n_nodes >= FEWEST_NODES:
        _warm_up_products(TwoHopPaths(Network.from_matrix(np.ones((FEWEST_NODES, FEWEST_NODES)))))
    if method == "ssdo-plus" and isinstance(forms[-1], ExplicitPaths):
        with using(PrimalDual):
            solve(forms[-1], demand, gap=_SAMPLE_GAP)


@quiet()
def warm_up_window(paths: PathSet) -> None:
    """Compile, or load from the cache, every kernel that `solve_window` needs for these paths."""
    warm_up(paths)
    warm_up_routings(paths)
    sample = _listed(TwoHopPaths(Network.from_matrix(np.ones((4, 4)))))
    solve_window(sample, np.random.default_rng(0).random((3, 4, 4)))
    paths.explicit().link_index  # noqa: B018


@quiet()
def warm_up_wishes(paths: PathSet, prefer: str | None, has_switch: bool) -> None:
    """Do the same for a preference and for the search for weights, beyond what `warm_up` does."""
    if not (prefer or has_switch):
        return
    random, size = np.random.default_rng(0), _SAMPLE_NODES
    sample = _of_kind(paths, Network.from_matrix(np.ones((size, size))))
    demand = random.random((size, size)) ** 9
    if prefer:
        weight = 1 + random.random(sample.network.n_links) if prefer == Short.name else None
        solve(sample, demand, prefer=prefer, weight=weight)
    if prefer == Short.name and isinstance(sample, AllPaths):  # Flows may give way to columns.
        solve(sample, demand, gap=_NARROW_GAP, prefer=prefer, weight=weight)
    if has_switch:
        found = solve(sample, demand, gap=_SAMPLE_GAP, group_size=2)
        changed_pairs(sample.shortest_routing(), found.routing)


def _of_kind(paths: PathSet, network: Network) -> PathSet:
    """Return paths on a complete `network` that take the same kernels as `paths`."""
    if isinstance(paths, AllPaths):
        return AllPaths(network, None if paths.slack == paths.network.n_nodes else 1)
    return TwoHopPaths(network) if isinstance(paths, TwoHopPaths) else _listed(TwoHopPaths(network))


def warm_up_everything() -> None:
    """Compile, or load from the cache, every kernel of the library."""
    even, uneven = (Network.from_matrix(1 + step * np.eye(3, k=1)) for step in (0, 1))
    for paths in k_shortest_paths(uneven, 2, cache=False), TwoHopPaths(even), TwoHopPaths(uneven):
        warm_up(paths, "ssdo")
        warm_up_window(paths)
        warm_up(paths, objective=Throughput.name)
        warm_up_wishes(paths, Short.name, True)
    k_shortest_paths(even, 2, np.ones(even.n_links), cache=False)  # This one has to search.
    warm_up(TwoHopPaths(Network.from_matrix(np.ones((FEWEST_NODES, FEWEST_NODES)))))
    for routes in AllPaths(even, 0), AllPaths(even):
        warm_up(routes)
        warm_up(routes, objective=Throughput.name)
        warm_up_wishes(routes, Short.name, True)
    warm_up_routings(routes)
    warm_up_failures()


def warm_up_igp() -> None:
    """Compile or load the kernels that forward traffic hop by hop, and that list its paths."""
    igp = Igp(Network.from_matrix(np.ones((3, 3))))
    igp.mlu({(0, 1): 1.0})
    igp.routing({(0, 1): 1.0})


def warm_up_failures() -> None:
    """Do so for what a sweep of failures adds to its solves."""
    warm_up_igp()
    network = Network.from_matrix(np.ones((3, 3)))
    for paths in AllPaths(network), _listed(TwoHopPaths(network)):
        sweep_failures(paths, np.eye(3, k=1), react="igp")


def _warm_up_routes(paths: AllPaths, sample: Network, demand: FloatArray, method: str) -> None:
    """Flows may give way to columns, so all routes need the kernels of both."""
    routes = AllPaths(sample, None if paths.slack == paths.network.n_nodes else 1)
    for engine in [FlowsBySource] * suits_flows(paths) + [ColumnSweeps, ColumnPrimalDual]:
        with using(engine):
            first = solve(routes, demand, method, gap=_SAMPLE_GAP)
            second = solve(routes, demand.T, method, gap=_SAMPLE_GAP, init=first)
    moved_share(first, second, demand)
    routes.keeping(routes.shortest_routing(), Renumbering.none(sample)).load(demand)


def _warm_up_admission(paths: PathSet, objective: str) -> None:
    """Many pairs on few links begin with a sample, and few pairs take primal-dual steps."""
    ring = np.roll(np.eye(_RING_NODES), 1, axis=1)
    for capacity in ring + ring.T, np.ones((_SAMPLE_NODES, _SAMPLE_NODES)):
        network = Network.from_matrix(capacity)
        demand = np.random.default_rng(0).random(capacity.shape)
        if network.n_nodes == _RING_NODES and not isinstance(paths, AllPaths):
            sample: PathSet = AllPaths(network).shortest_routing().paths
        else:
            sample = _of_kind(paths, network)
        first = solve(sample, 9 * demand**9, gap=_SAMPLE_GAP, objective=objective)
        solve(sample, demand, gap=_SAMPLE_GAP, init=first.routing, objective=objective)


def _warm_up_products(sample: TwoHopPaths) -> None:
    """Few demands and many take different kernels, as do tolls that have run out of range."""
    size = sample.network.n_nodes
    for demand in np.eye(size, k=1), np.random.default_rng(0).random((size, size)):
        task = Task(sample, sample.checked(demand), Mlu(), 1 + _SAMPLE_GAP, Progress())
        engine = Products(task, Start())
        engine.advance()
        engine.absorb_tolls()
        engine.advance()
        engine.finish()


def _listed(paths: TwoHopPaths) -> ExplicitPaths:
    """Do as `paths.explicit` does, without its kernel."""
    pairs = permutations(paths.network.nodes, 2)
    return ExplicitPaths.from_nodes(paths.network, chain(*(paths.between(*pair) for pair in pairs)))


@quiet()
def index_paths(paths: PathSet, method: str = "ssdo-plus", objective: str = DEFAULT.name) -> None:
    """Build the indexes that depend on `paths` alone. They are kept for every later solve."""
    is_unlisted = isinstance(paths, AllPaths)
    demand = dict.fromkeys(paths.network.links[:1], 1.0) if is_unlisted else one_pair_demand(paths)
    solve(paths, demand, method, time_limit=0, objective=objective)
    _ = paths.fingerprint


def warm_up_routings(paths: PathSet) -> None:
    """Load the kernels and indexes behind `paths` and its routings, which any method may call."""
    triangle = Network.from_matrix(np.ones((3, 3)))
    sample: PathSet = ExplicitPaths.from_nodes(triangle, [(0, 1), (0, 2, 1)])
    sample = TwoHopPaths(triangle) if isinstance(paths, TwoHopPaths) else sample
    for form in (sample, sample.explicit()):
        routing = form.routing(form.shortest_routing().ratios)
        routing.load(np.zeros((3, 3)))
        carry_over(routing, form.surviving(triangle.without([(0, 1)])))
    if isinstance(paths, AllPaths):
        carry_over(routing, AllPaths(triangle))
    paths.shortest_routing().utilization({})
    _ = paths.fingerprint


def one_pair_demand(paths: PathSet) -> FloatArray:
    """Return a matrix that is cheap to route and tells nothing of any traffic."""
    demand = np.zeros(paths.counts.shape)
    demand.ravel()[paths.counts.argmax()] = paths.max_count
    return demand
