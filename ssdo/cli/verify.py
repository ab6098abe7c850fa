"""`ssdo verify`: check a solution file against the network and demand that it claims to solve."""

from argparse import Namespace
from collections.abc import Mapping
from numbers import Real
from typing import Any

import numpy as np

import ssdo
from ssdo.arrays import BoolArray, FloatArray
from ssdo.cli.inputs import READING_OPTIONS, accounted, read_inputs, routable_demand
from ssdo.cli.progress import is_summed_up, tracked
from ssdo.cli.summary import as_json
from ssdo.errors import FileError, InputError, VerificationError
from ssdo.formats.text.account import some
from ssdo.formats.text.choices import flag
from ssdo.formats.text.escaping import printable
from ssdo.model.demand import name_pairs
from ssdo.paths.checks import refuse_transit
from ssdo.problems.catalogue import DEFAULT, OBJECTIVES, objective_named
from ssdo.problems.cheapest import least_hops
from ssdo.solution import no_routing
from ssdo.solving.rerouting import carry_link_values


def run(arguments: Namespace) -> None:
    stored = ssdo.read_solutions(arguments.solution, check=False)
    user_skips, paths = bool(arguments.skip_unroutable), stored.paths
    adopted = _adopt(arguments, stored.options)
    network, trace = read_inputs(arguments)
    _require_same(arguments, network, paths.network)
    places = [at for at, time in enumerate(stored.snapshots) if arguments.snapshot in (None, time)]
    if not places:
        cause = f"it has no solution for snapshot {arguments.snapshot}; leave out --snapshot"
        raise FileError.at(arguments.solution, None, cause)
    # The solution's own node order may differ from that of another file of the same network.
    position = {str(node): at for at, node in enumerate(network.nodes)}
    order = [position[str(node)] for node in paths.network.nodes]
    ordered = ssdo.Trace(len(trace), lambda time: trace.stored(time)[order][:, order])
    ordered = trace if order == sorted(order) else ordered
    dropped = None if user_skips else _dropped_pairs(paths)
    is_unlisted = isinstance(paths, ssdo.AllPaths)
    scope = paths.covers if is_unlisted else f"the solution's {paths.n_paths:,} paths"
    nothing = f"over {scope}, no routing" if is_unlisted else f"no routing on {scope}"
    barred, limits, infeasible = _further_barred(arguments, network, paths.network), set(), 0
    summed_up, widest, incomplete = is_summed_up(arguments, len(places)), (-1.0, 0), set()
    with (
        accounted(len(places), network.account, trace.account),
        tracked(arguments, places) as stream,
    ):
        for place in stream:
            time, solution = stored.snapshots[place], stored[place]
            if isinstance(solution, ssdo.WindowSolution):
                print(_verified_window(arguments, paths, ordered, solution, network, barred))
                continue
            objective = next((x for x in OBJECTIVES if x.name == solution.objective), DEFAULT)
            try:
                if dropped is not None and not objective.may_drop and 0 <= time < len(trace):
                    _require_carried(paths.network, ordered[time], dropped)
                demand, left_out = routable_demand(arguments, paths, ordered, time, objective.name)
                found = ssdo.verify(paths, demand, solution)
                _require_lengths(network, solution)
                _require_no_transit(barred, solution)
            except VerificationError as error:
                raise VerificationError(f"{arguments.solution}, snapshot {time}: {error}") from None
            widest = max(widest, (found.gap, time))
            incomplete |= {time} if left_out.any() else set()
            limits.add(fit := solution.switch.covers)
            infeasible += solution.status == "infeasible"
            if arguments.json:
                facts = {"snapshot": time, **found._asdict(), "status": "verified"}
                facts |= {"unroutable_demand": float(left_out.sum()), "covers": paths.covers + fit}
                facts |= {
                    "infeasible": solution.status == "infeasible",
                    "max_utilization": _most(solution),
                }
                print(as_json(facts | {"options_from_solution": adopted}))
            elif not summed_up:
                beyond = "above" if objective.maximises else "below"
                score = found.mlu if solution.objective_value is None else solution.score
                bound = getattr(found, "upper_bound", found.lower_bound)
                print(
                    f"snapshot {time}: verified. The {objective.label} is {score:.6g}; {nothing}"
                    f"{fit} is {beyond} {bound:.6g} (gap {found.gap:.4%})."
                    + _preference_text(solution)
                    + (f" Demand of {left_out.sum():.6g} has no path." if left_out.any() else "")
                )
    if summed_up and limits:
        count = len({stored.snapshots[place] for place in places})
        share = f"all {count:,}" if count == len(trace) else f"{count:,} of the {len(trace):,}"
        print(
            f"{share} snapshots verified. On {scope}{','.join(sorted(limits))} "
            f"the widest gap is {widest[0]:.4%}, at snapshot {widest[1]}."
            + f" The MLU asked for is infeasible there in {infeasible:,} of them."
            * bool(infeasible)
            + (f" Some demand has no path in {len(incomplete):,} of them." if incomplete else "")
        )
    if adopted and not arguments.json:
        text = " ".join(_as_flag(name, value) for name, value in adopted.items())
        print(printable(f"This holds if the inputs are read as the solution file says: {text}"))


def _verified_window(
    arguments: Namespace,
    paths: ssdo.PathSet,
    trace: ssdo.Trace,
    solution: ssdo.WindowSolution,
    network: ssdo.Network,
    barred: ssdo.Network | None,
) -> str:
    """The demands are the window's matrices."""
    whole = solution.whole
    try:
        found = ssdo.verify(paths, trace, solution)
        _require_lengths(network, whole)
        _require_no_transit(barred, whole)
    except VerificationError as error:
        raise VerificationError(f"{arguments.solution}: {error}") from None
    if arguments.json:
        facts = {"window": len(trace), "window_mean": solution.objective, **found._asdict()}
        return as_json(facts | {"status": "verified", "covers": whole.covers})
    bound, label = (
        getattr(found, "upper_bound", found.lower_bound),
        objective_named(whole.objective).label,
    )
    return (
        f"a window of {len(trace):,} matrices: verified. The mean {label} over the optimum is "
        f"{solution.objective:.6g}; {no_routing(paths, whole.switch)} beats {bound:.6g} "
        f"(gap {found.gap:.4%}).{_preference_text(whole)}"
    )


def _most(solution: ssdo.Solution) -> float | None:
    stated = solution.preference
    return stated.max_utilization if stated else solution.max_utilization


def _preference_text(solution: ssdo.Solution) -> str:
    text, stated = "", solution.preference
    if solution.status == "infeasible":
        text += f" So the MLU of {_most(solution):g} that was asked for is infeasible for those."
    if stated:
        held = "an MLU up to" if solution.throughput is None else "a throughput of at least"
        text += (
            f" The cost of preferring {stated.name} is {stated.cost:.6g}; with {held} "
            f"{stated.limit:.6g}, none is below {stated.lower_bound:.6g} (gap {stated.gap:.4%})."
        )
    return text


def _require_lengths(given: ssdo.Network, solution: ssdo.Solution) -> None:
    """A solution file's own network has no attributes, and its own lengths prove nothing."""
    if not (stated := solution.preference) or stated.lengths is None:
        return
    lengths = carry_link_values(stated.lengths, solution.paths.network, given)
    if stated.weight and not np.array_equal(lengths, given.weights.get(stated.weight, [])):
        raise VerificationError(f"its lengths are not the links' {stated.weight!r:.60}")
    if not stated.weight and (lengths != 1).any():
        raise VerificationError(
            "its lengths are neither hops nor a link attribute that it names; only ssdo.verify "
            "checks a solution by lengths of its own"
        )


def _further_barred(
    arguments: Namespace, given: ssdo.Network, stored: ssdo.Network
) -> ssdo.Network | None:
    """Return `stored` with the nodes of `given` that carry no transit, if those are more.

    A bound still holds with fewer routes, so only the routing then needs another look.
    """
    ours, theirs = ({*map(str, each.no_transit)} for each in (given, stored))
    if extra := sorted(theirs - ours):
        raise VerificationError(
            f"{arguments.solution} has no transit through {some(extra)}, so its bound leaves out "
            f"routes that {arguments.network} has; if that is meant, say so with --no-transit"
        )
    barred = (node for node in stored.nodes if str(node) in ours)
    return stored.with_no_transit(barred) if ours != theirs else None


def _require_no_transit(network: ssdo.Network | None, solution: ssdo.Solution) -> None:
    if network:
        try:
            refuse_transit(network, *solution.routing.in_use(solution.routing.stated_pairs).paths)
        except InputError as error:
            raise VerificationError(str(error)) from None


def _adopt(arguments: Namespace, options: Mapping[str, Any]) -> dict[str, Any]:
    """Take the file's options for reading where the user has given none, and return those."""
    adopted = {}
    for name in READING_OPTIONS:
        kind = Real if name in ("capacity", "skip_unroutable", "directed", "interval") else str
        if getattr(arguments, name) is None and isinstance(value := options.get(name), kind):
            setattr(arguments, name, value)
            adopted[name] = value
    return adopted


def _as_flag(name: str, value: Any) -> str:
    if name == "directed":
        return "--directed" if value else "--undirected"
    return flag(name) if value is True else f"{flag(name)} {value}"


def _dropped_pairs(paths: ssdo.PathSet) -> BoolArray | None:
    """Return the pairs that the network joins and `paths` do not, if there can be any."""
    network = paths.network
    if isinstance(paths, ssdo.AllPaths) or len(paths.pathless) == network.n_nodes:
        return None
    dropped = np.zeros(paths.counts.shape, bool)
    dropped.ravel()[paths.pathless] = np.isfinite(least_hops(network, paths.pathless))
    return dropped


def _require_carried(network: ssdo.Network, matrix: FloatArray, dropped: BoolArray) -> None:
    """Only the user, and not the file, can excuse demand that the network could carry."""
    lost = dropped & (matrix > 0) & ~np.eye(network.n_nodes, dtype=bool)
    if lost.any():
        raise VerificationError(
            f"it has no path for {name_pairs(network, np.flatnonzero(lost))}, though the network "
            f"has, and so drops demand of {matrix[lost].sum():.6g}; if that is meant, verify with "
            "--skip-unroutable"
        )


def _require_same(arguments: Namespace, given: ssdo.Network, stored: ssdo.Network) -> None:
    def capacities(network: ssdo.Network) -> dict[tuple[str, str], float]:
        links = ((str(tail), str(head)) for tail, head in network.links)
        return dict(zip(links, network.capacity.tolist(), strict=True))

    ours, theirs = capacities(given), capacities(stored)
    place = f"{arguments.solution} was made for another network than {arguments.network}"
    if sorted(map(str, given.nodes)) != sorted(map(str, stored.nodes)) or set(ours) != set(theirs):
        raise VerificationError(f"{place}: the nodes or links differ")
    if not np.allclose([*map(theirs.__getitem__, ours)], given.capacity, rtol=1e-12, atol=0):
        raise VerificationError(f"{place}: the capacities differ")
