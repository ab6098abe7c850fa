"""What `ssdo solve` says about a snapshot."""

import json
import math
from typing import Any

import numpy as np

import ssdo
from ssdo.arrays import FloatArray
from ssdo.cli import losses, preferences
from ssdo.cli.igp_choice import igp_name
from ssdo.cli.target import FULL
from ssdo.formats.solutions.routes import routed_pairs, routes_of
from ssdo.formats.text.escaping import printable
from ssdo.installing.fitting import NO_BETTER
from ssdo.model.demand_list import Demand, DemandList
from ssdo.solving.rerouting import changed_pairs

_LISTED = 5
UNSEEN = "routed from earlier snapshots alone; the bound and the gap are in hindsight"
ONE_PATH, LAST_SPLITS = "one path", "last splits"
_COLUMNS = "   MLU after  lower bound       gap   moved   seconds"


def start_name(start: ssdo.Solution | ssdo.Routing | None) -> str:
    return ONE_PATH if start is None else LAST_SPLITS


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
            before, solution, demand if solution.carried is None else solution.carried
        ),
        **link_facts(solution.paths.network, solution.utilization, left_out),
    }


def link_facts(network: ssdo.Network, utilization: FloatArray, left_out: Demand) -> dict[str, Any]:
    """Return the busiest links, and the demand that has no path."""
    names, busiest = network.names, np.argsort(-utilization, kind="stable")[:_LISTED]
    lost = np.divmod(DemandList.of(left_out).pairs, network.n_nodes)
    return {
        "busiest_links": [
            {
                "source": names[network.tails[link]],
                "target": names[network.heads[link]],
                "utilization": float(utilization[link]),
            }
            for link in busiest
        ],
        "unroutable_demand": float(left_out.sum()),
        "unroutable_pairs": [
            [names[source], names[target]] for source, target in zip(*lost, strict=True)
        ],
    }


def growth(mlu: float) -> float:
    """Return the factor by which all traffic can grow, on the same splits, until a link is full."""
    return 1 / mlu if mlu else math.inf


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
    if "losses" in found and alone:
        lines += losses.block(found)
    elif "losses" in found:
        lines += [f"{losses.COLUMNS}      loses most"] * bool(paths) + [losses.row(found)]
    else:
        lines += _block(found) if alone else _row(found, has_heading=bool(paths))
    # Weights nearly always end for the same reason, which is not worth a line in every row.
    if found["reason"] and (alone or found["reason"] != NO_BETTER):
        title = "note" if found["status"] == "proven" else found["status"]
        lines.append(f"{title:13}{found['reason']}")
    return "\n".join(map(printable, lines + left_out_lines(found)))


def _block(found: dict[str, Any]) -> list[str]:
    lines = []
    if found["before"] == LAST_SPLITS:
        lines.append(
            f"last splits  {found['mlu_before']:.6g} (the MLU with the splits from before)"
        )
    if weight := found.get("igp_weight"):
        lines.append(f"IGP          {found['mlu_igp']:.6g} (the MLU with {igp_name(weight)})")
    return [
        *lines,
        f"MLU after    {found['mlu']:.6g}",
        f"lower bound  {found['lower_bound']:.6g}",
        *preferences.with_status(found),
        f"moved        {found['moved']:.1%} of the traffic",
        f"bound covers {found['covers']}",
        f"time         {found['seconds']:.3g} s",
        *busiest_lines(found),
        growth_line(found["growth"]),
    ]


def _row(found: dict[str, Any], has_heading: bool) -> list[str]:
    extra, igp = preferences.columns(found), found.get("mlu_igp")
    titles, cells = ("".join(f"{x:>10}" for x in each) for each in (extra, extra.values()))
    igp_title, igp_cell = ("", "") if igp is None else (f"{'IGP':>12}", f"{igp:12.6g}")
    last = f"{found['mlu_before']:.6g}" if found["before"] == LAST_SPLITS else "-"
    heading = f"snapshot  {LAST_SPLITS}{igp_title}{_COLUMNS}{titles}  status      "
    row = (
        "{snapshot:8}  {2:>11}{0}  {mlu:10.6g}  {lower_bound:11.6g}  "
        "{gap:8.4%}  {moved:6.1%}  {seconds:8.4f}{1}  {status:10}  "
    ).format(igp_cell, cells, last, **found)
    return [f"{heading}busiest link"] * has_heading + [row + busiest_name(found)]


def link_name(link: dict[str, Any]) -> str:
    return f"{link['source']} -> {link['target']}"


def busiest_name(found: dict[str, Any]) -> str:
    return "".join(map(link_name, found["busiest_links"][:1]))


def busiest_lines(found: dict[str, Any]) -> list[str]:
    links = found["busiest_links"]
    return ["busiest links", *(f"  {x['utilization']:<10.6g} {link_name(x)}" for x in links)]


def growth_line(factor: float) -> str:
    if factor == math.inf:
        return "growth       any: no link with a limit carries traffic"
    opening = f"growth       {factor:.4g}x: all traffic"
    if factor * FULL < 1:
        return f"{opening} must fall by {1 - factor:.1%} to fit"
    return f"{opening} can grow by {abs(factor - 1):,.1%} before a link is full"


def left_out_lines(found: dict[str, Any]) -> list[str]:
    if not (pairs := found["unroutable_pairs"]):
        return []
    named = ", ".join(f"{source} -> {target}" for source, target in pairs[:_LISTED])
    more = f" and {len(pairs) - _LISTED:,} more pairs" if len(pairs) > _LISTED else ""
    return [f"left out     demand of {found['unroutable_demand']:.6g} with no path: {named}{more}"]
