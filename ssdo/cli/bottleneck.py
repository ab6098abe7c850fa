"""What `ssdo solve` says of the links that limit the network."""

import math
from argparse import Namespace
from typing import Any

import ssdo
from ssdo.cli.preferences import preference
from ssdo.cli.summary import link_name
from ssdo.errors import InputError
from ssdo.formats.text.account import counted
from ssdo.formats.text.escaping import printable
from ssdo.model.demand_list import Demand
from ssdo.problems.catalogue import objective_named
from ssdo.runtime.compiler import compile_seconds
from ssdo.tasks.progress import quiet

_LISTED = 5
_NOTICEABLE = 1.01  # the ratio of two MLUs
# Unless it was asked for, a solve with doubled links gets the first figure, or no time at all where
# the solve itself took over the second.
_SECONDS, _MOST_SECONDS = 0.3, 2.0


class Limits:
    """Finds bottlenecks if `--bottleneck` is on or, where that `is_usual`, after a plain solve."""

    def __init__(self, arguments: Namespace, paths: ssdo.PathSet, is_usual: bool) -> None:
        self._arguments, self._paths = arguments, paths
        self._is_asked = arguments.bottleneck == "on"
        may_drop = objective_named(arguments.objective).may_drop
        if self._is_asked and may_drop:
            raise InputError(
                "a bottleneck is that of the MLU; leave out --objective or --bottleneck"
            )
        others = (
            preference(arguments),
            arguments.group_size,
            arguments.max_paths,
            arguments.window,
        )
        self._is_plain = arguments.method == "ssdo-plus" and not (may_drop or any(others))
        self.is_on = self._is_asked or (is_usual and self._is_plain and not arguments.bottleneck)

    def find(self, solution: ssdo.Solution, demand: Demand) -> ssdo.Bottleneck | None:
        gap, seconds = self._arguments.gap, self._arguments.time_limit
        if not (self._is_asked or (self.is_on and solution.status != "time-limit")):
            return None
        if not self._is_plain:
            with quiet():
                solution = ssdo.solve(self._paths, demand, gap=gap, time_limit=seconds)
        if not self._is_asked:
            left = math.inf if seconds is None else max(seconds - solution.seconds, 0.0)
            is_in_reach = solution.seconds - compile_seconds() < _MOST_SECONDS
            seconds = min(_SECONDS * is_in_reach, left / 2)  # There may be two.
        return ssdo.find_bottleneck(solution, demand, seconds)

    def facts(self, found: ssdo.Bottleneck | None) -> dict[str, Any]:
        if found is None:
            return {}
        network = self._paths.network
        names = dict(zip(network.nodes, network.names, strict=True))
        links = [
            {"source": names[tail], "target": names[head], "share": share}
            for (tail, head), share in zip(found.links, found.shares, strict=True)
        ]
        facts = {"links": links, "lower_bound": found.lower_bound}
        for key in "doubled", "doubled_both_ways":
            solution = getattr(found, key)
            facts[key] = {
                name: getattr(solution, name) for name in ("mlu", "lower_bound", "status")
            }
        return {"bottleneck": facts}


def as_text(facts: dict[str, Any], snapshot: int | None = None) -> str:
    """Return the lines for a "bottleneck", which name the `snapshot` if it is one of a trace."""
    links, where = (
        facts["links"],
        "" if snapshot is None else f" in snapshot {snapshot}, the busiest,",
    )
    if not links:
        return "bottleneck   none"
    lines = [
        f"bottleneck  {where} the bound rests on {counted(len(links), 'link')}",
        *(f"  {link['share']:<10.1%} {link_name(link)}" for link in links[:_LISTED]),
    ]
    if len(links) > _LISTED:
        lines.append(f"  and {len(links) - _LISTED:,} more, which --json lists")
    one_way, both_ways = facts["doubled"], facts["doubled_both_ways"]
    gain = f"if doubled   the MLU is {_mlu_of(one_way)}"
    if both_ways["mlu"] < one_way["lower_bound"]:
        gain += f", or {_mlu_of(both_ways)} with the links back doubled too"
    if both_ways["lower_bound"] * _NOTICEABLE > facts["lower_bound"]:
        gain += "; other links are about as tight"
    if "time-limit" in (one_way["status"], both_ways["status"]):
        gain += "; --bottleneck on takes the time to tell"
    lines.append(gain)
    return "\n".join(map(printable, lines))


def _mlu_of(solved: dict[str, Any]) -> str:
    if solved["status"] == "proven":
        return f"{solved['mlu']:.4g}"
    return f"between {solved['lower_bound']:.4g} and {solved['mlu']:.4g}"
