"""`ssdo verify`: check a solution file against the network and demand that it claims to solve."""

from argparse import Namespace
from numbers import Real

import numpy as np

import ssdo
from ssdo.cli.inputs import READING_OPTIONS, accounted, read_inputs, routable_demand
from ssdo.cli.progress import is_summed_up, tracked
from ssdo.cli.summary import as_json
from ssdo.errors import FileError, VerificationError


def run(arguments: Namespace) -> None:
    stored = ssdo.read_solutions(arguments.solution, check=False)
    for name in READING_OPTIONS:
        value = stored.options.get(name)
        kind = Real if name in ("capacity", "skip_unroutable", "directed", "interval") else str
        if getattr(arguments, name) is None and isinstance(value, kind):
            setattr(arguments, name, value)
    network, trace = read_inputs(arguments)
    paths = stored.paths
    _require_same(arguments, network, paths.network)
    places = [at for at, time in enumerate(stored.snapshots) if arguments.snapshot in (None, time)]
    if not places:
        cause = f"it has no solution for snapshot {arguments.snapshot}; leave out --snapshot"
        raise FileError.at(arguments.solution, None, cause)
    # The solution's own node order may differ from that of another file of the same network.
    position = {str(node): at for at, node in enumerate(network.nodes)}
    order = [position[str(node)] for node in paths.network.nodes]
    ordered = ssdo.Trace(len(trace), lambda time: trace[time][order][:, order])
    is_unlisted = isinstance(paths, ssdo.AllPaths)
    scope = paths.covers if is_unlisted else f"the solution's {paths.n_paths:,} paths"
    nothing = f"over {scope}, no routing" if is_unlisted else f"no routing on {scope}"
    summed_up, widest, incomplete = is_summed_up(arguments, len(places)), (-1.0, 0), 0
    with (
        accounted(len(places), network.account, trace.account),
        tracked(arguments, places) as stream,
    ):
        for place in stream:
            time = stored.snapshots[place]
            demand, left_out = routable_demand(arguments, paths, ordered, time)
            try:
                found = ssdo.verify(paths, demand, stored[place])
            except VerificationError as error:
                raise VerificationError(f"{arguments.solution}, snapshot {time}: {error}") from None
            widest, incomplete = max(widest, (found.gap, time)), incomplete + bool(left_out.any())
            if arguments.json:
                extra = {"status": "verified", "unroutable_demand": float(left_out.sum())}
                print(
                    as_json({"snapshot": time, **found._asdict(), **extra, "covers": paths.covers})
                )
            elif not summed_up:
                print(
                    f"snapshot {time}: verified. The MLU is {found.mlu:.6g}; {nothing} is below "
                    f"{found.lower_bound:.6g} "
                    f"(gap {found.gap:.4%})."
                    + (f" Demand of {left_out.sum():.6g} has no path." if left_out.any() else "")
                )
    if summed_up:
        print(
            f"all {len(places):,} snapshots verified. On {scope} "
            f"the widest gap is {widest[0]:.4%}, at snapshot {widest[1]}."
            + (f" Some demand has no path in {incomplete:,} of them." if incomplete else "")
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
