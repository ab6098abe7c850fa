"""Score a routing that was found elsewhere, and find how far it is from the optimum."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np

from ssdo.arrays import FloatArray, places_in
from ssdo.errors import InputError
from ssdo.model.demand_list import DemandLike, DemandList
from ssdo.paths.all_routes import AllPaths
from ssdo.paths.base import PathSet, Routing
from ssdo.paths.partial import PartialRouting
from ssdo.paths.shortest import attribute_of, checked_lengths
from ssdo.paths.some_pairs import NO_PAIRS, SomePairs
from ssdo.planning.igp import Igp
from ssdo.problems.base import relative_gap
from ssdo.problems.catalogue import DEFAULT
from ssdo.problems.cheapest import cheapest_routes
from ssdo.solution import Solution
from ssdo.solving.rerouting import same_splits, unlisted
from ssdo.solving.solver import solve


@dataclass(frozen=True, eq=False)
class Evaluation:
    """A routing's `mlu`, beside the `best` solution for the same demand.

    `utilization` has one value a link. `stretch` is the hops that the traffic travels, over the
    fewest that it could. `weighted_stretch` is the same by a link attribute, if one was named.
    """

    mlu: float
    stretch: float
    weighted_stretch: float | None
    best: Solution
    utilization: FloatArray = field(repr=False)
    as_solution: Callable[[], Solution] = field(repr=False)  # for `write_solutions` or `init`

    @property
    def optimum(self) -> float:
        """The least MLU that is known. It is within the `best` solution's gap of the least."""
        is_rival = self.best.lower_bound <= self.mlu
        return min(self.best.mlu, self.mlu) if is_rival else self.best.mlu

    @property
    def lower_bound(self) -> float:
        return self.best.lower_bound

    @property
    def normalized_mlu(self) -> float:
        """`mlu / optimum`. It is below one only if the routing uses paths that `best` may not."""
        return self.mlu / self.optimum if self.optimum else 1 + relative_gap(self.mlu, 0.0)

    @property
    def gap(self) -> float:
        """How far above the optimum the routing can be: `mlu / lower_bound - 1`."""
        return relative_gap(self.mlu, self.lower_bound)


def evaluate(
    routing: Igp | Routing | Solution,
    demand: DemandLike,
    paths: PathSet | None = None,
    gap: float = 1e-3,
    time_limit: float | None = None,
    init: Solution | None = None,
    *,
    others: Igp | None = None,
    weight: str | None = None,
) -> Evaluation:
    """Return what `routing` does with `demand`, and the optimum on `paths` or else all routes.

    The network is that of `paths`, if they are given, so its capacities may have changed since the
    routing was made. Pairs for which the routing has no path follow the IGP `others`. `weight` is
    the attribute for the weighted stretch; by default, the IGP's. `gap`, `time_limit` and `init`
    are those of the optimum's `solve`.

    Raises NoPathError for demand with no path, and InputError if a link in use is not there.

    >>> import ssdo
    >>> ring = ssdo.Network(range(4), [0, 0, 2, 3], [1, 2, 3, 1], [1, 1, 1, 1])
    >>> found = evaluate(ssdo.Igp(ring), {(0, 1): 1})
    >>> found.mlu, found.stretch, round(found.optimum, 2)
    (1.0, 1.0, 0.5)
    """
    given = routing.routing if isinstance(routing, Solution) else routing
    own, igp = (None, given) if isinstance(given, Igp) else (given, others)
    if not (isinstance(given, Igp | Routing) and isinstance(others, Igp | None)):
        raise InputError(
            "give a Solution, a Routing or an ssdo.Igp to evaluate, and an Igp as others"
        )
    if paths is None:
        paths = AllPaths(igp.network if igp else own.paths.network)  # type: ignore[union-attr]
    if not isinstance(paths, PathSet):
        raise InputError(f"paths is a {type(paths).__name__}; give a path set, or leave it out")
    network, routes = paths.network, AllPaths(paths.network)
    if igp and igp.network is not network:
        igp = Igp(network, igp.weight)
    weight = attribute_of(network, weight or (igp.weight if igp else None))
    lengths, listed = checked_lengths(network, weight), DemandList.of(routes.checked(demand))
    some = same_splits(own, network, listed.pairs) if own else NO_PAIRS
    rest = listed.where(places_in(some.pair_of, listed.pairs) < 0)
    if rest.any() and not igp:
        raise unlisted(network, rest.pairs, ", or have the IGP route what is not listed")
    load = some.load(listed, network.n_links)
    utilization = load / network.capacity
    if igp:
        forwarded = igp.load(rest)
        load, utilization = load + forwarded, utilization + forwarded / igp.capacity
    best = solve(paths, listed, gap=gap, time_limit=time_limit, init=init)
    return Evaluation(
        float(utilization.max(initial=0.0)),
        _stretch(routes, listed, load, np.ones(network.n_links)),
        _stretch(routes, listed, load, lengths) if weight else None,
        best,
        utilization,
        lambda: _as_solution(some.merged(igp.listed(rest)) if igp else some, listed, best),
    )


def _stretch(routes: AllPaths, demand: DemandList, load: FloatArray, lengths: FloatArray) -> float:
    least = float(demand.volumes @ cheapest_routes(routes, lengths, demand.pairs))
    return 1 + relative_gap(float(load @ lengths), least)


def _as_solution(some: SomePairs, demand: DemandList, best: Solution) -> Solution:
    """The paths may be any, so the bound is what the prices prove for all routes."""
    network = best.paths.network
    routes, utilization = AllPaths(network), some.load(demand, network.n_links) / network.capacity
    mlu, bound = (
        float(utilization.max(initial=0.0)),
        DEFAULT.bound(routes, demand, best.link_prices),
    )
    is_proven = DEFAULT.gap(mlu, bound) <= (best.requested_gap or 0.0)
    return replace(
        best,
        routing=PartialRouting.of(network, some),
        mlu=mlu,
        lower_bound=min(bound, mlu),
        status="proven" if is_proven else "stalled",
        reason="" if is_proven else "this routing was given, and only scored",
        method="given",
        utilization=utilization,
        history=[(best.seconds, mlu)],
        routes=routes,
    )
