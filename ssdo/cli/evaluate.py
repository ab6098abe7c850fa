"""`ssdo evaluate`: score the IGP, or a user's own splits, against the optimum."""

import logging
import sys
from argparse import Namespace
from contextlib import nullcontext
from typing import Any

import ssdo
from ssdo.cli import panels, summary
from ssdo.cli.igp_choice import igp_name, length_name, network_at_fault
from ssdo.cli.inputs import accounted, chosen_times, read_inputs, routable_demand
from ssdo.cli.outputs import Save, painter, saver
from ssdo.cli.own_routing import OwnRouting
from ssdo.cli.path_choice import chosen_paths
from ssdo.cli.progress import is_summed_up, tracked
from ssdo.cli.totals import Totals
from ssdo.errors import InputError
from ssdo.formats.text.escaping import printable
from ssdo.model.demand_list import Demand
from ssdo.problems.catalogue import DEFAULT
from ssdo.solving.solver import check_options
from ssdo.warmup import warm_up

_FIGURES = {
    "mlu": ("MLU", ".6g"),
    "optimum": ("optimum", ".6g"),
    "lower_bound": ("lower bound", ".6g"),
    "normalized_mlu": ("of optimum", ".4f"),
    "stretch": ("stretch", ".4f"),
}
_ROUNDING = 1e-9


def run(arguments: Namespace) -> None:
    if not (arguments.igp or arguments.routing):
        raise InputError("say what to score: --igp, or --routing FILE")
    network, trace = read_inputs(arguments, uses_igp=arguments.igp)
    times = chosen_times(arguments, trace)
    with painter(arguments) as paint:
        with saver(arguments) as save:
            scorer = _Scorer(arguments, network, trace, times)
            with accounted(len(times), network.account, trace.account, *scorer.accounts):
                time, worst, demand = _report(arguments, scorer, trace, times, save)
        if paint:
            found = ssdo.find_bottleneck(worst.best, demand, arguments.time_limit)
            snapshot = time if len(trace) > 1 else None
            paint(
                network,
                panels.compared(scorer.name, worst.utilization, worst.best, found, snapshot),
            )


class _Scorer:
    """Scores the routing that the flags ask for. Each optimum starts from the last."""

    def __init__(
        self, arguments: Namespace, network: ssdo.Network, trace: ssdo.Trace, times: range
    ) -> None:
        self._arguments, self._length = arguments, length_name(arguments, network)
        with network_at_fault(arguments):
            self._igp = ssdo.Igp(network) if arguments.igp else None
        self._own = OwnRouting(arguments, network, trace, times) if arguments.routing else None
        self.accounts = [self._own.account] if self._own else []
        names = [arguments.routing, f"IGP, {igp_name(self._igp.weight)}" if self._igp else ""]
        self.name = "; other pairs on the ".join(filter(None, names))
        self.paths = chosen_paths(arguments, network)
        check_options(self.paths, "ssdo-plus", arguments.gap, arguments.time_limit)
        self._last: ssdo.Solution | None = None
        if arguments.time_limit is not None:  # or compiling could use it all up
            warm_up(self.paths)

    def score(self, time: int, demand: Demand) -> ssdo.Evaluation:
        given = self.paths, self._arguments.gap, self._arguments.time_limit, self._last
        with self._own.at(time, " (--igp)") if self._own else nullcontext(self._igp) as routing:
            assert routing
            found = ssdo.evaluate(routing, demand, *given, others=self._igp, weight=self._length)
        self._last = found.best
        return found

    def facts(self, time: int, found: ssdo.Evaluation, left_out: Demand) -> dict[str, Any]:
        keys = ("mlu", "optimum", "lower_bound", "normalized_mlu", "gap", "stretch")
        return {
            "snapshot": time,
            "routing": self._arguments.routing or "igp",
            "weight": self._length or (self._igp and self._igp.weight),
            "igp_weight": self._igp and self._igp.weight,
            **{key: getattr(found, key) for key in (*keys, "weighted_stretch")},
            "growth": summary.growth(found.mlu),
            **{key: getattr(found.best, key) for key in ("status", "covers", "seconds")},
            **summary.link_facts(self.paths.network, found.utilization, left_out),
        }


def _report(
    arguments: Namespace, scorer: _Scorer, trace: ssdo.Trace, times: range, save: Save
) -> tuple[int, ssdo.Evaluation, Demand]:
    """Print and save each snapshot's score, and return the snapshot with the highest MLU."""
    totals = Totals(figures=_FIGURES) if is_summed_up(arguments, len(times)) else None
    opening = [summary.size_of(scorer.paths), f"routing      {scorer.name}"]
    worst, is_evened = None, False
    with tracked(arguments, times) as stream:
        for time in stream:
            demand, left_out = routable_demand(arguments, scorer.paths, trace, time, DEFAULT.name)
            found = scorer.score(time, demand)
            if arguments.out:
                save(solution := found.as_solution(), time, demand)
                is_evened |= solution.mlu < found.mlu * (1 - _ROUNDING)
            facts = scorer.facts(time, found, left_out)
            if totals:
                totals.add(facts)
            elif arguments.json:
                print(summary.as_json(facts), flush=True)
            else:
                lines = _block(facts) if len(times) == 1 else _row(facts, time == times[0])
                lines = opening * (time == times[0]) + lines + summary.left_out_lines(facts)
                print(*map(printable, lines), sep="\n")
            if not worst or found.mlu > worst[1].mlu:
                worst = time, found, demand
    if totals:
        print(printable(opening[1]), totals.as_text(scorer.paths), sep="\n")
    if is_evened:
        sys.stdout.flush()
        logging.getLogger("ssdo").warning(
            "the splits in --out fill parallel links evenly, so their MLU is below the IGP's"
        )
    assert worst
    return worst


def _block(found: dict[str, Any]) -> list[str]:
    weighted = found["weighted_stretch"]
    return [
        f"MLU          {found['mlu']:.6g}",
        f"optimum      {found['optimum']:.6g} ({found['status']})",
        f"lower bound  {found['lower_bound']:.6g}",
        f"of optimum   {found['normalized_mlu']:.4f}x",
        f"stretch      {found['stretch']:.4f} by hops"
        + ("" if weighted is None else f", {weighted:.4f} by {found['weight']!r}"),
        f"bound covers {found['covers']}",
        *summary.busiest_lines(found),
        summary.growth_line(found["growth"]),
    ]


def _row(found: dict[str, Any], has_heading: bool) -> list[str]:
    titles = "".join(f"{title:>13}" for title, _ in _FIGURES.values())
    cells = "".join(f"{found[key]:13{form}}" for key, (_, form) in _FIGURES.items())
    row = f"{found['snapshot']:8}{cells}  {found['status']:10}  {summary.busiest_name(found)}"
    return [f"snapshot{titles}  status      busiest link"] * has_heading + [row]
