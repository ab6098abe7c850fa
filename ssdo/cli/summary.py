"""What `ssdo solve` says about a snapshot."""

import json
import math
from typing import Any

import numpy as np

import ssdo
from ssdo.algorithms.plus.weights.fitting import NO_BETTER
from ssdo.cli import losses, wishes
from ssdo.demand_list import Demand, DemandList
from ssdo.formats.solutions.routes import routed_pairs, routes_of
from ssdo.formats.text.escaping import printable
from ssdo.paths.in_use import changed_pairs

_LISTED = 5
UNSEEN = "routed from earlier snapshots alone; the bound and the gap are in hindsight"
_COLUMNS = "snapshot  MLU before   MLU after  lower bound       gap   moved   seconds"


def routing_before(start: ssdo.Solution | ssdo.Routing | None, paths: ssdo.PathSet) -> ssdo.Routing:
    before = start.routing if isinstance(start, ssdo.Solution) else start
    if before is None:
        return paths.shortest_routing()
    return before if isinstance(paths, ssdo.AllPaths) else before.on(paths)


def facts(
    time: int,
    before: ssdo.Routing,
    solution: ssdo.Solution,
    demand: Demand,
    left_out: Demand,
) -> dict[str, Any]:
    network = solution.paths.network
    names, busiest = network.names, np.argsort(-solution.utilization, kind="stable")[:_LISTED]
    lost = np.divmod(DemandList.of(left_out).pairs, network.n_nodes)
    return {
        "snapshot": time,
        "objective": solution.objective,
        "mlu_before": before.mlu(demand),
        "mlu": solution.mlu,
        "lower_bound": solution.lower_bound,
        "gap": solution.gap,
        "status": solution.status,
        "reason": solution.reason,
        "covers": solution.covers,
        "seconds": solution.seconds,
        "moved": ssdo.moved_share(
            before, solution, demand if solution.admitted is None else solution.admitted
        ),
        "busiest_links": [
            {
                "source": names[network.tails[link]],
                "target": names[network.heads[link]],
                "utilization": float(solution.utilization[link]),
            }
            for link in busiest
        ],
        "unroutable_demand": float(left_out.sum()),
        "unroutable_pairs": [
            [names[source], names[target]] for source, target in zip(*lost, strict=True)
        ],
    }


def changes(installed: ssdo.Routing | None, solution: ssdo.Solution) -> dict[str, Any]:
    """Return the routes that differ from those `installed`, or else all of them."""
    pairs = changed_pairs(installed, solution.routing) if installed else routed_pairs(solution)
    changed = [
        {
            "source": routes[0].nodes[0],
            "target": routes[0].nodes[-1],
            "paths": [
                {"path": nodes, "ratio": ratio} | ({"weight": weight} if weight else {})
                for nodes, ratio, weight in routes
            ],
        }
        for _, routes in routes_of(solution, pairs)
    ]
    return {"changed_pairs": len(changed), "changed": changed}


def as_json(found: dict[str, Any]) -> str:
    """JSON has no infinity, so a gap that nothing bounds is null."""
    return json.dumps({key: None if value == math.inf else value for key, value in found.items()})


def size_of(paths: ssdo.PathSet) -> str:
    network = paths.network
    choice = paths.covers if isinstance(paths, ssdo.AllPaths) else f"{paths.n_paths:,} paths"
    return f"{network.n_nodes:,} nodes, {network.n_links:,} links, {choice}"


def as_text(found: dict[str, Any], paths: ssdo.PathSet | None, alone: bool) -> str:
    """Return a block for a snapshot that stands `alone`, else a row. `paths` adds the heading."""
    lines = [size_of(paths)] if paths else []
    lines += [UNSEEN] if paths and "window" in found else []
    links = [f"{link['source']} -> {link['target']}" for link in found["busiest_links"]]
    if "losses" in found and alone:
        lines += losses.block(found)
    elif "losses" in found:
        lines += [f"{losses.COLUMNS}      loses most"] * bool(paths) + [losses.row(found)]
    elif alone:
        lines += [
            f"MLU before   {found['mlu_before']:.6g}",
            f"MLU after    {found['mlu']:.6g}",
            f"lower bound  {found['lower_bound']:.6g}",
            f"gap          {found['gap']:.4%}" + f" ({found['status']})" * ("prefer" not in found),
            *wishes.block(found),
            *[f"status       {found['status']}"] * ("prefer" in found),
            f"moved        {found['moved']:.1%} of the traffic",
            f"bound covers {found['covers']}",
            f"time         {found['seconds']:.3g} s",
            "busiest links",
        ]
        for link, name in zip(found["busiest_links"], links, strict=True):
            lines.append(f"  {link['utilization']:<10.6g} {name}")
    else:
        extra = wishes.columns(found)
        titles, cells = ("".join(f"{x:>10}" for x in each) for each in (extra, extra.values()))
        lines += [f"{_COLUMNS}{titles}  status      busiest link"] if paths else []
        lines.append(
            "{snapshot:8}  {mlu_before:10.6g}  {mlu:10.6g}  {lower_bound:11.6g}  {gap:8.4%}  "
            "{moved:6.1%}  {seconds:8.4f}{cells}  {status:10}  ".format(cells=cells, **found)
            + "".join(links[:1])
        )
    # Weights nearly always end for the same reason, which is not worth a line in every row.
    if found["reason"] and (alone or found["reason"] != NO_BETTER):
        lines.append(f"{found['status']:13}{found['reason']}")
    if pairs := found["unroutable_pairs"]:
        named = ", ".join(f"{source} -> {target}" for source, target in pairs[:_LISTED])
        more = f" and {len(pairs) - _LISTED:,} more pairs" if len(pairs) > _LISTED else ""
        lines.append(
            f"left out     demand of {found['unroutable_demand']:.6g} with no path: {named}{more}"
        )
    return "\n".join(map(printable, lines))
