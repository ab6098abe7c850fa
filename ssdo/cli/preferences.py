"""The flags that choose among routings or fit a switch, and what `ssdo solve` says of them."""

from argparse import Namespace
from typing import Any

import ssdo
from ssdo.cli.igp_choice import by_name, usual_length_name
from ssdo.formats.text.account import counted
from ssdo.model.demand_list import Demand
from ssdo.paths.shortest import HOPS, checked_lengths
from ssdo.problems.catalogue import DEFAULT
from ssdo.problems.preferences import Short

_FLAGS = ("slack", "max_utilization", "group_size", "max_paths")


def preference(arguments: Namespace) -> str | None:
    return None if arguments.prefer == "none" else arguments.prefer


def options(arguments: Namespace, paths: ssdo.PathSet) -> dict[str, Any]:
    """Return the arguments of `ssdo.solve` that these flags give, or that their absence does."""
    given = {name: getattr(arguments, name) for name in _FLAGS} | {"prefer": preference(arguments)}
    if arguments.method != "ssdo-plus":  # Its result is only compared with the target.
        given["max_utilization"] = None
    if given["prefer"] == Short.name:
        given["weight"] = usual_length_name(arguments, paths.network)
    elif not arguments.prefer:
        given |= shortening(arguments, paths)
    return {name: value for name, value in given.items() if value is not None}


def shortening(arguments: Namespace, paths: ssdo.PathSet) -> dict[str, Any]:
    """Return those that keep a routing of least MLU over all routes from going the long way."""
    if not isinstance(paths, ssdo.AllPaths) or arguments.objective != DEFAULT.name:
        return {}
    return {"shorten": True, "weight": usual_length_name(arguments, paths.network)}


def length_facts(solution: ssdo.Solution, demand: Demand, weight: str | None) -> dict[str, Any]:
    lengths = checked_lengths(solution.paths.network, weight)
    total = float(solution.routing.load(demand) @ lengths)
    return {"total_length": total, "length_weight": weight or HOPS}


def facts(solution: ssdo.Solution) -> dict[str, Any]:
    network, found = solution.paths.network, dict[str, Any]()
    if stated := solution.preference:
        found |= {"prefer": stated.name, "limit": stated.limit, "cost": stated.cost}
        found |= {"cost_bound": stated.lower_bound, "cost_gap": stated.gap}
    if solution.group_size or solution.max_paths:
        entries, ends = solution.entries, solution.forced_by
        found |= {
            "group_size": solution.group_size,
            "max_paths": solution.max_paths,
            "fractional_bound": solution.fractional_bound,
            "forced_by": ends and [network.names[network.position(end)] for end in ends],
            "entries": entries.total,
            "most_entries": entries.most,
            "fullest_source": network.names[entries.fullest],
        }
    return found


def with_status(found: dict[str, Any]) -> list[str]:
    """Return the gap of a snapshot that stands alone, what follows from it, and the status."""
    lines = [f"gap          {found['gap']:.4%}" + f" ({found['status']})" * ("prefer" not in found)]
    by = f" by {by_name(found['length_weight'])}" if "length_weight" in found else ""
    if "prefer" in found:
        title = "total length" if found["prefer"] == Short.name else "volume moved"
        lines += [
            f"{'must carry ' if 'losses' in found else 'MLU allowed'}  {found['limit']:.6g}",
            f"{title} {found['cost']:.6g}{by}, at least {found['cost_bound']:.6g} "
            f"(gap {found['cost_gap']:.4%})",
        ]
    elif by:
        lines.append(f"total length {found['total_length']:.6g}{by}")
    if "target_met" in found:
        verdict = "met" if found["target_met"] else "missed"
        lines.append(f"target       {found['max_utilization']:g} ({verdict})")
    if "entries" in found:
        beyond = "less" if "losses" in found else "more"
        forced = (
            "; {} -> {} alone forces the rest".format(*ends) if (ends := found["forced_by"]) else ""
        )
        lines += [
            f"any split    {found['fractional_bound']:.6g} or {beyond}{forced}",
            "entries      {entries:,} in all, {most_entries:,} at {fullest_source}".format(**found),
        ]
    if "changed_pairs" in found:
        lines.append(f"changed      {counted(found['changed_pairs'], 'pair')}")
    return lines + [f"status       {found['status']}"] * ("prefer" in found)


def columns(found: dict[str, Any]) -> dict[str, str]:
    """Return the further cells of a snapshot's row, by their headings."""
    forms = {
        "cost_gap": ("cost gap", ".4%"),
        "entries": ("entries", ","),
        "most_entries": ("fullest", ","),
        "changed_pairs": ("changed", ","),
    }
    return {title: format(found[key], form) for key, (title, form) in forms.items() if key in found}
