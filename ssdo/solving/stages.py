"""A solve in stages: the objective, then the preference, then weights that a switch can hold."""

from contextlib import nullcontext
from dataclasses import replace

import numpy as np

from ssdo.engine.driver import ONLY_ROUNDING
from ssdo.engine.rules.mixing import AT_LIMIT
from ssdo.engine.slivers import without_slivers
from ssdo.installing import fitting
from ssdo.installing.admitting import most_carried
from ssdo.installing.search import Search, can_search
from ssdo.model.demand_list import DemandList, has_demand
from ssdo.paths.base import Routing
from ssdo.problems.catalogue import DEFAULT
from ssdo.problems.forced import Forced, forced_bound
from ssdo.problems.preferences import Preference, Short, Steady
from ssdo.runtime.blas import one_blas_thread
from ssdo.solution import Preferred, Solution, Status, no_routing, status_of
from ssdo.solving.options import DEFAULT_SLACK, Options
from ssdo.solving.stage import Stage, run_stage
from ssdo.tasks.outcome import Outcome, Start, factor_of
from ssdo.tasks.task import Task

_MANY_NODES = 50  # With fewer, BLAS starts no threads, and to limit them would only take time.
_FIRST_SHARE = 2 / 3  # of the time that is left, which the first stage may take if others follow
_ROOM = 0.25  # The optimum is found to this share of the slack, so that the rest is room.
_FINEST, _MOST_TRIES = 1e-10, 20  # A limit that lies in the first gap is settled by narrowing that.
_ROUNDING = 2e-10  # A limit may be passed by this share, if it is the optimum itself.
# The slack counts from the bound, and the optimum may be worse. What that can add to the cost is
# kept to this share of the gap, by solving the first stage again, to no less than the second share.
_DOUBT, _LEAST_GAP = 0.3, 1e-3
_STEADY_GAP = 0.02  # The traffic moved is so sensitive that it nearly always needs this share.
_MOST_FULL = 2000  # With more links at the MLU, a narrower gap could take minutes.
# To be shortened, a routing is solved to the first share of the gap. It may then rise to the
# second, which leaves the rest for taking out slivers.
_BEFORE_SHORTENING, _AFTER_SHORTENING = 0.5, 0.8
_SHORT_ENOUGH = 0.01  # the gap of its length. A narrower one takes longer, and gains little.
# That may take so many times as long as the least MLU did, or these seconds if they are more.
_PATIENCE, _LEAST_SECONDS = 3.0, 2.0
_SECONDS_PER_HOP = 1.5e-7  # of a routing, to list a preference's start and to write its result
NOT_SHORTENED = "the routing may be longer than it need be; a preference for short takes the time"


def solution_of(task: Task, stage: Stage, gap: float, method: str = "ssdo-plus") -> Solution:
    """Return a `stage` whose objective is the task's as a Solution, and log its end."""
    objective, found, progress = task.objective, stage.found, task.progress
    carried = found.admitted
    progress.log_end(stage.status, stage.score, stage.bound, stage.reason)
    return Solution(
        found.routing,
        stage.score if objective is DEFAULT else float(found.utilization.max(initial=0.0)),
        min(stage.score, stage.bound),
        stage.status,
        progress.seconds,
        method,
        found.utilization,
        found.prices,
        progress.levelled(stage.score),
        routes=task.paths.routes,
        requested_gap=float(gap),
        reason=stage.reason,
        objective=objective.name,
        objective_value=None if objective is DEFAULT else stage.score,
        throughput=None if carried is None else float(carried.sum()),
        upper_bound=stage.bound if objective.maximises else None,
        carried=carried,
        subproblems=progress.subproblems if method == "ssdo" else None,
    )


class Stages:
    """The `first` stage is the fractional optimum of the task, which has room under any limit."""

    def __init__(self, task: Task, options: Options, gap: float) -> None:
        self._task, self._options, self._gap, self._objective = task, options, gap, task.objective
        self._slack = options.slack or min(gap, DEFAULT_SLACK)  # Optimal means within the gap.
        self._ran_out, self._reason, self._notice = False, "", ""

    def solve(self, start: Start) -> Solution:
        task = self._task
        is_plain = task.is_least_mlu and task.paths.is_listed and not self._options  # has no BLAS
        is_large = task.paths.network.n_nodes >= _MANY_NODES
        with one_blas_thread() if is_large and not is_plain else nullcontext():
            return self._solve(start)

    def _solve(self, start: Start) -> Solution:
        task, options = self._task, self._options
        if not options:
            return solution_of(task, run_stage(task, start, self._gap), self._gap)
        wanted = options.preference(task, start.routing)
        fine = min(self._gap, _ROOM * self._slack) if wanted else self._gap
        fine *= _BEFORE_SHORTENING if options.shorten else 1.0
        # Whether weights are good enough rests on a search, which must not depend on them.
        self._first = self._solved(fine, Start() if wanted and options.switch else start)
        if wanted and not options.switch:
            return self._solution(*self._fractional(wanted))
        if not wanted:
            self._settle_limit()
        if options.shorten:
            self._shorten(options.short(task), start.routing)
        if not options.switch:
            return self._solution(self._first.found, None)
        forced = Forced(self._first.bound)
        if not self._objective.may_drop:
            forced = forced_bound(
                task.paths, task.demand, self._objective.window, options.switch, forced.bound
            )
        enough = self._target(forced.bound) if wanted else self._within_gap(forced.bound)
        found = self._fitted(start.routing, forced.bound, enough)
        if wanted:
            if self._misses(score := self._score(found), enough):
                enough = self._loosened(score, self._slack * (options.max_utilization is None))
            wanted = self._holding(
                wanted, score if self._objective.beats(enough, score) else enough
            )
            found = self._cheapened(wanted, found)
        return self._solution(found, wanted, forced)

    def _score(self, found: Outcome) -> float:
        return found._replace(value=None).score(self._objective, self._task.demand)

    def _loosened(self, score: float, share: float) -> float:
        return score / (1 + share) if self._objective.maximises else score * (1 + share)

    def _misses(self, score: float, level: float, share: float = _ROUNDING) -> bool:
        return self._objective.beats(self._loosened(level, share), score)

    def _holding(self, wanted: Preference, level: float) -> Preference:
        """Return the second aim, with the first held at `level`."""
        if self._objective.may_drop:
            return replace(wanted, limit=1.0, least_carried=level)
        return replace(wanted, limit=level)

    def _solved(self, gap: float, start: Start) -> Stage:
        task, options = self._task, self._options
        progress = task.progress.part(_FIRST_SHARE if options.prefer or options.switch else 1.0)
        stage = run_stage(task._replace(factor=factor_of(gap), progress=progress), start, gap)
        self._ran_out = self._ran_out or stage.status == "time-limit"
        return stage

    def _narrow(self, gap: float) -> None:
        old = self._first.found
        new = self._solved(gap, Start(old.routing, old.prices, admitted=old.admitted))
        self._first = new._replace(found=new.found.with_bound(old.bound, old.prices, new.objective))

    def _settle_limit(self) -> None:
        """Narrow the gap for as long as `max_utilization` lies in it."""
        most = self._options.max_utilization
        for _ in range(_MOST_TRIES):
            first = self._first
            if not (
                most
                and first.bound <= most
                and self._misses(first.score, most)
                and first.status == "proven"
            ):
                break
            self._narrow(max(_ROOM * first.gap, _FINEST))

    def _within_gap(self, bound: float) -> float:
        """Return the worst score that counts as optimal, and misses no limit that can be met."""
        most, worst = self._options.max_utilization, self._loosened(bound, self._task.factor - 1)
        return min(most, worst) if most and most >= bound else worst

    def _shorten(self, wanted: Short, start: Routing | None) -> None:
        """Put a shorter routing in the first stage's place, with the same bound on the MLU."""
        task, first = self._task, self._first
        if task.progress.expired or not first.score:
            return
        highest = max(self._within_gap(first.bound), first.score * (1 + _ROUNDING))
        lower = first.bound + _AFTER_SHORTENING * (highest - first.bound)
        wanted = replace(wanted, limit=max(lower, (first.score + highest) / 2))
        seconds = max(_PATIENCE * task.progress.seconds, _LEAST_SECONDS)
        stage = self._cheapest(wanted, _SHORT_ENOUGH, first.found, seconds)
        found, enough = stage.found, stage.found.bound * (1 + _SHORT_ENOUGH)
        if stage.score > enough:
            self._notice = NOT_SHORTENED
        elif start and self._score(before := task.outcome_of(start)) <= highest:
            found = before if before.score(wanted, task.demand) <= enough else found
        found = without_slivers(task, found, highest)
        found = found._replace(bound=first.found.bound, prices=first.found.prices, value=None)
        self._first = first._replace(found=found, score=self._score(found))

    def _target(self, bound: float) -> float:
        """Return the score that is allowed, where none beats `bound`."""
        most = self._options.max_utilization
        if most is None:
            return self._loosened(bound, self._slack)
        return most if most >= bound else bound * self._task.factor

    def _level(self) -> float:
        """Return the score at which the first aim is to be held."""
        target, score = self._target(self._first.bound), self._first.score
        if self._misses(score, target):  # The first stage has fallen short.
            return self._loosened(score, min(self._gap, self._slack))
        nearest = self._loosened(score, _ROUNDING)
        return nearest if self._objective.beats(target, nearest) else target

    def _fractional(self, wanted: Preference) -> tuple[Outcome, Preference]:
        task, gap = self._task, (1 - _DOUBT) * self._gap
        for _ in range(_MOST_TRIES):
            first = self._first
            room = self._objective.gap(self._target(first.bound), first.bound)
            if first.gap <= max(room / 2, _FINEST) or first.status != "proven":
                break
            self._narrow(max(_ROOM * room, _FINEST))
        usual = max(_STEADY_GAP * self._gap, _FINEST)
        if isinstance(wanted, Steady) and self._first.gap > usual and self._can_narrow:
            self._narrow(usual)
        wanted = self._holding(wanted, level := self._level())
        found = self._cheapest(wanted, gap, self._first.found).found
        while finer := self._gap_without_doubt(found, wanted):
            self._narrow(finer / 2)
            if self._misses(self._level(), level, finer / 2):
                wanted = self._holding(wanted, level := self._level())
                found = self._cheapest(wanted, gap, self._first.found).found
        if isinstance(wanted, Short) and task.paths.routes and self._objective is DEFAULT:
            tidy = without_slivers(task, found, wanted.limit)
            if tidy is not found and tidy.score(wanted, task.demand) <= found.bound * task.factor:
                found = tidy
        return found, wanted

    @property
    def _can_narrow(self) -> bool:
        """Whether the limit follows the optimum, and that can soon be known more finely."""
        first, util = self._first, self._first.found.utilization
        n_full = int((util >= util.max(initial=0.0) / (1 + first.gap) / self._task.factor).sum())
        is_open = first.status == "proven" and n_full <= _MOST_FULL
        return is_open and self._options.max_utilization is None

    def _gap_without_doubt(self, found: Outcome, wanted: Preference) -> float | None:
        """Return the gap to which the optimum must be known, unless it is, or cannot be."""
        if not (self._can_narrow and found.prices.any()):
            return None
        revenue = wanted.revenue(self._task.paths.network, found.prices)
        if wanted.least_carried:
            revenue = wanted.least_carried * found.prices[-1]
        gap = (
            max(self._gap * max(_DOUBT * found.bound / revenue, _LEAST_GAP), _FINEST)
            if revenue
            else 1
        )
        return None if self._first.gap <= gap else float(gap)

    def _cheapest(
        self, wanted: Preference, gap: float, anchor: Outcome, seconds: float = np.inf
    ) -> Stage:
        """Return the fractional routing of least cost. `anchor` keeps to the limit."""
        task = self._task
        nothing = np.zeros(
            (*anchor.utilization.shape[:-1], task.paths.network.n_links + wanted.may_drop)
        )
        anchor = anchor._replace(bound=0.0, prices=nothing, value=None)
        if not (wanted.limit and has_demand(task.demand) and wanted.least_carried != 0):
            bound = wanted.bound(task.paths, task.demand, nothing)
            return Stage(wanted, anchor._replace(bound=bound), anchor.score(wanted, task.demand))
        if task.paths.routes and not task.progress.affords(
            _SECONDS_PER_HOP * anchor.routing.hop_count
        ):
            return Stage(wanted, anchor, anchor.score(wanted, task.demand))
        if wanted.least_carried and anchor.admitted is not None:  # Links and floor share the room.
            share = (wanted.least_carried / anchor.admitted.sum()) ** 0.5
            carried = DemandList.of(anchor.admitted)
            admitted = carried.like(carried.volumes * share, anchor.admitted)
            anchor = anchor._replace(admitted=admitted, utilization=anchor.utilization * share)
        if isinstance(wanted, Short):
            anchor = anchor._replace(value=anchor.score(wanted, task.demand))
        progress = task.progress.stage(wanted, seconds)
        stage = run_stage(
            Task(task.paths, task.demand, wanted, factor_of(gap), progress, anchor), Start(), gap
        )
        if seconds == np.inf:
            self._reason, self._ran_out = stage.reason, self._ran_out or progress.ran_out
        return stage

    def _fitted(self, start: Routing | None, bound: float, enough: float) -> Outcome:
        task, switch, first = self._task, self._options.switch, self._first
        if not has_demand(task.demand):
            routing = fitting.rounded(start or first.found.routing, switch)
            return task.outcome_of(routing, first.found.admitted)
        if self._objective.may_drop:
            return most_carried(task, switch, first.found)
        starts, known = [(first.found.routing, first.score)], []
        if start and self._options.prefer:  # To improve on it would raise the bar for it.
            known = [task.outcome_of(fitting.rounded(start, switch))]
            if not self._misses(self._score(known[0]), enough):
                return known[0]
        elif start:
            starts.append((start, self._score(task.outcome_of(start))))
        found = task.outcome_of(fitting.least_mlu(task, switch, starts, bound, enough))
        return min([*known, found], key=self._score)

    def _cheapened(self, wanted: Preference, fitted: Outcome) -> Outcome:
        """Search from the fractional routing of least cost and, if that fails, from `fitted`."""
        task, found, first = self._task._replace(objective=wanted), fitted, self._first
        if not can_search(task, fitted.routing):
            return fitted._replace(prices=np.zeros(len(fitted.prices) + wanted.may_drop))
        anchor = fitted if self._objective.beats(self._score(fitted), first.score) else first.found
        relaxed = self._cheapest(wanted, (1 - _DOUBT) * self._gap, anchor).found
        task = task if fitted.admitted is None else task._replace(demand=fitted.admitted)
        is_loaded = wanted.limit and has_demand(task.demand)
        for start in (relaxed.routing, fitted.routing) if is_loaded else ():
            if not can_search(task, start):
                break
            search = Search(task, start, self._options.switch, wanted.limit)
            if routing := search.cheapen(wanted.limit, relaxed.bound * task.factor):
                found = task.outcome_of(routing, fitted.admitted)
                break
        return found._replace(bound=relaxed.bound, prices=relaxed.prices)

    def _solution(
        self, found: Outcome, wanted: Preference | None, forced: Forced | None = None
    ) -> Solution:
        """`found` has the certificate of what is `wanted`, if anything is."""
        task, options, first, preferred = self._task, self._options, self._first, None
        most, network = (
            options.max_utilization and float(options.max_utilization),
            task.paths.network,
        )
        if wanted:
            cost, name = found.score(wanted, task.demand), options.weight
            preferred = Preferred(
                wanted.name,
                float(wanted.limit if wanted.least_carried is None else wanted.least_carried),
                cost,
                float(min(found.bound, cost)),
                found.prices[..., : network.n_links],
                self._slack,
                most,
                name if isinstance(name, str) else None,
                getattr(wanted, "lengths", None),
                getattr(wanted, "before", None),
                isinstance(wanted, Short) and name is None,
                float(found.prices[-1]) if wanted.may_drop else None,
            )
            task.progress.history.clear()
        found = found._replace(bound=(forced or first).bound, prices=first.found.prices)
        stage = Stage(self._objective, found, self._score(found))
        status, reason = self._verdict(stage, preferred)
        ends = (
            None if forced is None or forced.pair is None else divmod(forced.pair, network.n_nodes)
        )
        return replace(
            solution_of(task, stage._replace(status=status, reason=reason), self._gap),
            preference=preferred,
            group_size=options.switch.group_size,
            max_paths=options.switch.max_paths,
            fractional_bound=forced and stage._replace(found=first.found).bound,
            max_utilization=most,
            forced_by=ends and (network.nodes[ends[0]], network.nodes[ends[1]]),
        )

    def _verdict(self, stage: Stage, preferred: Preferred | None) -> tuple[Status, str]:
        score, bound = stage.score, stage.bound
        most, is_near = self._options.max_utilization, stage.gap <= self._gap
        if most is not None and bound > most:
            least = f"is {score:.6g}" if is_near else f"lies from {bound:.6g} to {score:.6g}"
            none = no_routing(self._task.paths, self._options.switch)
            return "infeasible", f"{none} has an MLU of {most:g} or less; the least {least}"
        is_held = most is None or not self._misses(score, most, 2 * _ROUNDING)
        is_proven = is_held and is_near
        if preferred:
            target, share = self._target(bound), 2 * _ROUNDING + AT_LIMIT
            is_held = not any(
                self._misses(each, target, share) for each in (score, preferred.limit)
            )
            is_proven = is_held and preferred.gap <= self._gap
        status = status_of(is_proven, self._ran_out or self._task.progress.expired)
        if status != "stalled":
            return status, self._notice
        if not self._options.switch:
            reason = self._reason if is_held and preferred else self._first.reason
            return status, reason or ONLY_ROUNDING
        if most is not None and not is_held:
            return status, f"the search found no split that fits under an MLU of {most:g}"
        return status, fitting.NO_BETTER
