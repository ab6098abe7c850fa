"""The flags that choose among routings or fit a switch, and what `ssdo solve` says of them."""

from argparse import Namespace
from typing import Any

import ssdo
from ssdo.cli.igp_choice import length_name
from ssdo.formats.text.account import counted
from ssdo.objectives.preferences import Short

_FLAGS = ("prefer", "slack", "max_utilization", "group_size", "max_paths")


def options(arguments: Namespace, network: ssdo.Network) -> dict[str, Any]:
    """Return the arguments of `ssdo.solve` that these flags give."""
    given = {name: getattr(arguments, name) for name in _FLAGS}
    given["weight"] = length_name(arguments, network) if arguments.prefer == Short.name else None
    return {name: value for name, value in given.items() if value is not None}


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


def block(found: dict[str, Any]) -> list[str]:
    """Return the lines for a snapshot that stands alone."""
    lines = []
    if "prefer" in found:
        title = "total length" if found["prefer"] == Short.name else "volume moved"
        lines += [
            "MLU allowed  {limit:.6g}".format(**found),
            title + " {cost:.6g}, at least {cost_bound:.6g} (gap {cost_gap:.4%})".format(**found),
        ]
    if "entries" in found:
        forced = (
            "; {} -> {} alone forces the rest".format(*ends) if (ends := found["forced_by"]) else ""
        )
        lines += [
            f"any split    {found['fractional_bound']:.6g} or more{forced}",
            "entries      {entries:,} in all, {most_entries:,} at {fullest_source}".format(**found),
        ]
    if "changed_pairs" in found:
        lines.append(f"changed      {counted(found['changed_pairs'], 'pair')}")
    return lines


def columns(found: dict[str, Any]) -> dict[str, str]:
    """Return the further cells of a snapshot's row, by their headings."""
    forms = {
        "cost_gap": ("cost gap", ".4%"),
        "entries": ("entries", ","),
        "most_entries": ("fullest", ","),
        "changed_pairs": ("changed", ","),
    }
    return {title: format(found[key], form) for key, (title, form) in forms.items() if key in found}
