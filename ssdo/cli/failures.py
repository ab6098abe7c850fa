"""`ssdo failures`: what the loss of each cable, or of each other set of links, does."""

import sys
from argparse import Namespace
from collections.abc import Generator
from contextlib import ExitStack, closing
from dataclasses import replace

import ssdo
from ssdo.cli import failure_report, panels
from ssdo.cli.failure_report import Intact, Worst
from ssdo.cli.igp_choice import by_name, network_at_fault
from ssdo.cli.inputs import accounted, chosen_times, read_inputs, routable_demand, table_choices
from ssdo.cli.outputs import output, painter
from ssdo.cli.own_routing import OwnRouting
from ssdo.cli.path_choice import chosen_paths
from ssdo.cli.preferences import shortening
from ssdo.cli.progress import shown
from ssdo.cli.summary import as_json
from ssdo.cli.target import Target
from ssdo.errors import FileError
from ssdo.formats.groups import load_groups
from ssdo.model.demand_list import Demand
from ssdo.planning.failures.cases import Case, Groups, failure_cases
from ssdo.planning.failures.result import severity
from ssdo.planning.failures.sweep import Rules, Sweep, checked_reactions, installed_on, routers
from ssdo.problems.catalogue import objective_named
from ssdo.warmup import warm_up

_HIGHEST: tuple[str, ...] = ("mlu_local", "mlu_igp", "lost_local", "lost_igp")
_HIGHEST += ("unroutable_demand", "unroutable_pairs", "stranded_demand")


def run(arguments: Namespace) -> None:
    objective_named(arguments.objective)  # A misspelling is reported before the files are read.
    reactions = checked_reactions(arguments.react, bool(arguments.routing))
    target, falls_back = Target(arguments), arguments.fallback == "on"
    is_listed = str(arguments.paths or "all").lower() != "all" or arguments.edge_disjoint
    network, trace = read_inputs(arguments, uses_igp=bool(reactions) or (falls_back and is_listed))
    accounts, groups = [network.account, trace.account], None
    if arguments.groups:
        groups, account = load_groups(arguments.groups, network, table_choices(arguments))
        accounts.append(str(account))
    with network_at_fault(arguments):
        igp = routers(network, None, bool(reactions)) if falls_back or reactions else None
    limits = arguments.gap, arguments.time_limit
    rules = Rules(*limits, igp, falls_back, reactions, max_utilization=target.limit)
    with ExitStack() as files:
        paint = files.enter_context(painter(arguments))
        table = arguments.out and files.enter_context(output(arguments, "out"))
        paths, times = chosen_paths(arguments, network), chosen_times(arguments, trace)
        cases = _cases(arguments, network, groups)
        own = OwnRouting(arguments, network, trace, times) if arguments.routing else None
        with accounted(len(cases) * len(times), *accounts, *([own.account] if own else [])):
            intact, worst = _Sweeps(arguments, paths, trace, rules, own).worst(times, cases)
            facts = [
                failure_report.facts(x, intact) | _verdict(arguments, target, x) for x in worst
            ]
            if table:
                failure_report.write_table(table, facts)
            if paint:
                failures, kind = [x.failure for x in worst], "groups" if groups else arguments.fail
                paint(network, panels.of_failures(intact.solution, failures, kind))
            files.close()
            if arguments.json:
                print(*map(as_json, facts), sep="\n")
            else:
                print(failure_report.as_text(facts, intact, len(times), arguments.each, target))
    if not isinstance(paths, ssdo.AllPaths):
        sys.stdout.flush()
        left = f", or else the shortest by {by_name(igp.weight)}" if igp and falls_back else ""
        print(
            f"ssdo: each pair had only its candidate paths that survive a failure{left}; "
            "--paths all finds new routes",
            file=sys.stderr,
        )
    mlu = next(iter(intact.reactions.values()), intact.solution.mlu)
    causes = [f"with no failure the MLU is {mlu:.6g}"] * target.is_over(mlu)
    if count := sum(_strands(arguments, each) for each in worst):
        causes.append(f"traffic is cut off in {count:,}, which --skip-unroutable would allow")
    target.require_met("failures", *causes)


def _cases(arguments: Namespace, network: ssdo.Network, groups: Groups | None) -> list[Case]:
    cases = failure_cases(network, groups, arguments.fail)
    if not cases or not network.n_links:
        cause = "it has one cable, so no pair" if network.n_links else "it has no links, so none"
        raise FileError.at(arguments.network, None, f"{cause} can fail")
    return cases


def _strands(arguments: Namespace, worst: Worst) -> bool:
    """Traffic that is cut off would meet any limit on the MLU, so it counts as a miss."""
    return bool(worst.failure.stranded_demand) and not arguments.skip_unroutable


def _verdict(arguments: Namespace, target: Target, worst: Worst) -> dict[str, float | bool]:
    found = target.judge(worst.failure.harm)
    return found | {"target_met": False} if found and _strands(arguments, worst) else found


class _Sweeps:
    """Sweeps one snapshot after another."""

    def __init__(
        self,
        arguments: Namespace,
        paths: ssdo.PathSet,
        trace: ssdo.Trace,
        rules: Rules,
        own: OwnRouting | None,
    ) -> None:
        self._arguments, self._paths, self._trace, self._rules = arguments, paths, trace, rules
        self._own, self._options = own, {"objective": arguments.objective}
        self._options["max_utilization"] = rules.max_utilization
        if "local" in rules.reactions and not own:  # the routing that `ssdo solve` would install
            self._options |= shortening(arguments, paths)
        self._busiest: ssdo.Solution | None = None
        self._reactions: dict[str, float] = {}  # the highest of each figure, with no failure
        if arguments.time_limit is not None:  # or compiling could use it all up
            warm_up(paths, objective=arguments.objective)

    def worst(self, times: range, cases: list[Case]) -> tuple[Intact, list[Worst]]:
        """Return the intact network at its busiest, and each failure at its worst."""
        worst: dict[int, Worst] = {}
        with (
            closing(self._results(times, cases)) as results,
            shown(results, len(times) * len(cases), "cases") as stream,
        ):
            for place, found in stream:
                worst[place] = _worse(worst[place], found) if place in worst else found
        assert self._busiest
        rules = self._rules
        weight = rules.igp.weight if rules.igp and rules.reactions else None
        intact = Intact(self._busiest, weight, self._reactions)
        return intact, sorted(worst.values(), key=lambda each: severity(each.failure))

    def _results(self, times: range, cases: list[Case]) -> Generator[tuple[int, Worst], None, None]:
        paths, rules, objective, intact = self._paths, self._rules, self._arguments.objective, None
        for time in times:
            demand = routable_demand(self._arguments, paths, self._trace, time, objective)[0]
            installed = self._installed(time, demand)
            limits = rules.gap, rules.time_limit
            intact = ssdo.solve(paths, demand, "ssdo-plus", *limits, intact, **self._options)
            if self._busiest is None or intact.score > self._busiest.score:
                self._busiest = intact
            sweep = Sweep(paths, self._trace.stored(time), intact, rules, installed)
            for key, value in sweep.reactions().items():
                self._reactions[key] = max(value, self._reactions.get(key, value))
            with closing(sweep.run(cases)) as results:
                for place, result in enumerate(results):
                    yield place, Worst(result.failure, time)

    def _installed(self, time: int, demand: Demand) -> ssdo.Routing | None:
        if not self._own:
            return None
        with self._own.at(time) as routing:
            return installed_on(self._paths, demand, routing)


def _worse(known: Worst, new: Worst) -> Worst:
    """Return the highest of each figure, and the snapshot that does more harm."""
    pair = known.failure, new.failure
    higher = max(pair, key=lambda each: each.mlu if each.lost is None else each.lost)
    # The highest MLU is at least each snapshot's bound. No such thing holds for a loss.
    bounded = pair if higher.lost is None else [higher]
    keys = (key for key in _HIGHEST if getattr(higher, key) is not None)
    failure = replace(
        higher,
        lower_bound=max(each.lower_bound for each in bounded),
        seconds=sum(each.seconds for each in pair),
        **{key: max(getattr(each, key) for each in pair) for key in keys},
    )
    return Worst(failure, min(known, new, key=lambda each: severity(each.failure)).snapshot)
