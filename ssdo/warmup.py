"""Do ahead of time what a first solve would otherwise do on the clock."""

from functools import cache, partial
from itertools import chain, permutations

import numpy as np

from ssdo.arrays import FloatArray
from ssdo.engine.base import Engine
from ssdo.engine.catalogue import engines, using
from ssdo.engine.methods import PrimalDual, Sweeps
from ssdo.engine.special.two_hop.products import FEWEST_NODES, Products
from ssdo.model.demand import FEW_NODES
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
from ssdo.problems.preferences import Short, Steady
from ssdo.problems.throughput import Throughput
from ssdo.solving.rerouting import carry_over, changed_pairs, moved_share
from ssdo.solving.solver import solve
from ssdo.solving.window import solve_window
from ssdo.tasks.outcome import Start
from ssdo.tasks.progress import Progress, quiet
from ssdo.tasks.task import Task

_SAMPLE_NODES, _SAMPLE_GAP = 8, 0.01
_SIDE = 36  # of the smallest grid that takes the kernels of large networks
_RING_NODES = 80  # A smaller ring has too few pairs for a solve to take a sample of them.


@quiet()
def warm_up(paths: PathSet, method: str = "ssdo-plus", objective: str = DEFAULT.name) -> None:
    """Compile, or load from the cache, every kernel that `method` needs for this kind of paths."""
    if objective_named(objective).may_drop:
        _warm_up_dropping(paths, objective)
        return
    demand, spread = np.random.default_rng(0).random((2, _SAMPLE_NODES, _SAMPLE_NODES))
    uneven = bool((paths.network.inverse_capacity != 1).any())
    sample = _of_kind(paths, Network.from_matrix(1 + uneven * spread))
    is_plus, has_pool = method == "ssdo-plus", paths.is_listable or paths.routes
    for chosen in _choices() if is_plus and has_pool else [engines()]:
        with using(*chosen):
            first = solve(sample, demand, method, gap=_SAMPLE_GAP)
            second = solve(sample, demand.T, method, gap=_SAMPLE_GAP, init=first)
    moved_share(first, second, demand)
    second.routing.load(demand)
    if routes := sample.routes:
        routes.keeping(routes.shortest_routing(), Renumbering.none(routes.network))
        if paths.network.n_nodes > FEW_NODES:
            _warm_up_large()
    elif is_plus and not paths.is_listed and paths.network.n_nodes >= FEWEST_NODES:
        _warm_up_products(TwoHopPaths(Network.from_matrix(np.ones((FEWEST_NODES, FEWEST_NODES)))))


@quiet()
def warm_up_window(paths: PathSet) -> None:
    """Compile, or load from the cache, every kernel that `solve_window` needs for these paths."""
    warm_up(paths)
    warm_up_routings(paths)
    sample = _of_kind(paths, Network.from_matrix(np.ones((4, 4))))
    solve_window(sample, np.random.default_rng(0).random((3, 4, 4)))


@quiet()
def warm_up_wishes(
    paths: PathSet, prefer: str | None, has_switch: bool, objective: str = DEFAULT.name
) -> None:
    """Do the same for a preference and for the search for weights, beyond what `warm_up` does."""
    if not (prefer or has_switch):
        return
    random, size = np.random.default_rng(0), _SAMPLE_NODES
    sample = _of_kind(paths, Network.from_matrix(np.ones((size, size))))
    solved = partial(solve, sample, 9 * random.random((size, size)) ** 9, objective=objective)
    weight = 1 + random.random(sample.network.n_links) if prefer == Short.name else None
    for chosen in _choices() if prefer else []:
        with using(*chosen):
            solved(gap=_SAMPLE_GAP, prefer=prefer, weight=weight)
    if has_switch:
        changed_pairs(sample.shortest_routing(), solved(gap=_SAMPLE_GAP, group_size=2).routing)


def _choices() -> list[list[type[Engine]]]:
    """A small solve ends with the first engine, so the later ones are also tried alone."""
    return [engines(), [Sweeps], [PrimalDual]]


def _of_kind(paths: PathSet, network: Network) -> PathSet:
    """Return paths on a `network` that take the same kernels as `paths`."""
    if routes := paths.routes:
        return AllPaths(network, None if routes.slack == paths.network.n_nodes else 1)
    return _listed(TwoHopPaths(network)) if paths.is_listed else TwoHopPaths(network)


def warm_up_everything() -> None:
    """Compile, or load from the cache, every kernel of the library."""
    even, uneven = (Network.from_matrix(1 + step * np.eye(3, k=1)) for step in (0, 1))
    listed = k_shortest_paths(uneven, 2, cache=False), TwoHopPaths(even), TwoHopPaths(uneven)
    for paths in *listed, AllPaths(even, 0), AllPaths(even):
        warm_up_window(paths)
        warm_up(paths, objective=Throughput.name)
        for objective in DEFAULT.name, Throughput.name:
            warm_up_wishes(paths, Short.name, True, objective)
        warm_up_wishes(paths, Steady.name, False)
    for paths in listed:
        warm_up(paths, "ssdo")
    k_shortest_paths(even, 2, np.ones(even.n_links), cache=False)  # This one has to search.
    warm_up(TwoHopPaths(Network.from_matrix(np.ones((FEWEST_NODES, FEWEST_NODES)))))
    _warm_up_large()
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


def _warm_up_dropping(paths: PathSet, objective: str) -> None:
    """Many pairs on few links begin with a sample, and a light load with a working set."""
    ring = np.roll(np.eye(_RING_NODES), 1, axis=1)
    many = AllPaths(Network.from_matrix(ring + ring.T))
    few = _of_kind(paths, Network.from_matrix(np.ones((_SAMPLE_NODES, _SAMPLE_NODES))))
    for sample in few, many if paths.routes else many.shortest_routing().paths:
        demand = np.random.default_rng(0).random(sample.counts.shape) ** 9
        first = solve(sample, 9 * demand, gap=_SAMPLE_GAP, objective=objective)
        with using(PrimalDual):
            solve(sample, 2 * demand, gap=_SAMPLE_GAP, init=first, objective=objective)


@cache
@quiet()
def _warm_up_large() -> None:
    """A grid is road-like. On de Bruijn's graph routes are short, and are searched pair by pair."""
    random, nodes = np.random.default_rng(0), np.arange(_SIDE**2)
    tails, steps = np.tile(nodes, 4), np.repeat([1, -1, _SIDE, -_SIDE], len(nodes))
    for heads, count in (tails + steps, 40), (4 * tails + np.arange(4).repeat(len(nodes)), 1):
        is_link = (heads := heads % len(nodes)) != tails
        network = Network(nodes.tolist(), tails[is_link], heads[is_link], np.ones(is_link.sum()))
        demand = np.zeros((len(nodes),) * 2)
        demand[::8, random.choice(nodes, count)] = 1.0
        solve(AllPaths(network), demand, gap=0.5)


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
    demand = dict.fromkeys(paths.network.links[:1], 1.0) if paths.routes else one_pair_demand(paths)
    solve(paths, demand, method, time_limit=0, objective=objective)
    _ = paths.fingerprint
    if paths.is_listed and objective_named(objective).may_drop:
        _ = paths.explicit().link_index


def warm_up_routings(paths: PathSet) -> None:
    """Load the kernels and indexes behind `paths` and its routings, which any method may call."""
    triangle = Network.from_matrix(np.ones((3, 3)))
    sample: PathSet = ExplicitPaths.from_nodes(triangle, [(0, 1), (0, 2, 1)])
    sample = TwoHopPaths(triangle) if isinstance(paths, TwoHopPaths) else sample
    for form in (sample, sample.explicit()):
        routing = form.routing(form.shortest_routing().ratios)
        routing.load(np.zeros((3, 3)))
        carry_over(routing, form.surviving(triangle.without([(0, 1)])))
    if paths.routes:
        carry_over(routing, AllPaths(triangle))
    paths.shortest_routing().utilization({})
    _ = paths.fingerprint


def one_pair_demand(paths: PathSet) -> FloatArray:
    """Return a matrix that is cheap to route and tells nothing of any traffic."""
    demand = np.zeros(paths.counts.shape)
    demand.ravel()[paths.counts.argmax()] = paths.max_count
    return demand
