"""A solve in stages: the least MLU, then the preference, then weights that a switch can hold."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ssdo.engine.catalogue import ENGINES
from ssdo.engine.driver import ONLY_ROUNDING, drive
from ssdo.engine.preference.base import AT_LIMIT
from ssdo.engine.preference.slivers import without_slivers
from ssdo.installing import fitting
from ssdo.installing.search import Search, can_search
from ssdo.model.demand_list import Demand, has_demand
from ssdo.paths.all_routes import AllPaths
from ssdo.paths.base import PathSet, Routing
from ssdo.problems.base import relative_gap
from ssdo.problems.catalogue import DEFAULT
from ssdo.problems.preferences import Preference, Short, Steady
from ssdo.solution import Preferred, Solution, Status, no_routing, status_of
from ssdo.solving.options import DEFAULT_SLACK, Options
from ssdo.tasks.outcome import Outcome, Start, factor_of
from ssdo.tasks.progress import Progress
from ssdo.tasks.task import Task

FIRST_SHARE = 2 / 3  # of the time that is left, which a solve for the least MLU may take
_ROOM = 0.25  # The least MLU is found to this share of the slack, so that the rest is room.
_FINEST, _MOST_TRIES = 1e-10, 20  # A limit that lies in the MLU's gap is settled by narrowing that.
_ROUNDING = 2e-10  # A limit may be passed by this share, if it is the optimum itself.
# The slack counts from the bound, and the optimum may be higher. What that can add to the cost is
# kept to this share of the gap, by solving for the MLU again, to no less than the second share.
_DOUBT, _LEAST_GAP = 0.3, 1e-3
_STEADY_GAP = 0.02  # The traffic moved is so sensitive that it nearly always needs this share.
_MOST_FULL = 2000  # With more links at the MLU, a narrower gap could take minutes.
# To be shortened, a routing is solved to the first share of the gap. It may then rise to the
# second, which leaves the rest for taking out slivers.
_BEFORE_SHORTENING, _AFTER_SHORTENING = 0.5, 0.8
_SHORT_ENOUGH = 0.01  # the gap of its length. A narrower one takes longer, and gains little.
# That may take so many times as long as the least MLU did, or these seconds if they are more.
_PATIENCE, _LEAST_SECONDS = 3.0, 2.0

NOT_SHORTENED = "the routing may be longer than it need be; a preference for short takes the time"

LeastMlu = Callable[..., Solution]  # a plain solve, which takes `gap`, `time_limit` and `init`


class Deployment:
    """The `anchor` is the fractional routing of least MLU, which has room under any limit."""

    def __init__(
        self,
        paths: PathSet,
        demand: Demand,
        options: Options,
        gap: float,
        progress: Progress,
        least_mlu: LeastMlu,
    ) -> None:
        self._task = Task(paths, demand, DEFAULT, factor_of(gap), progress)
        self._options, self._gap, self._least_mlu = options, gap, least_mlu
        self._slack = options.slack or min(gap, DEFAULT_SLACK)  # Optimal means within the gap.
        self._ran_out, self._reason, self._notice = False, "", ""

    def solve(self, init: Solution | Routing | None, start: Routing | None) -> Solution:
        """`start` is the routing of `init`, on these paths."""
        task, options = self._task, self._options
        wanted = options.preference(task.paths, start)
        fine = min(self._gap, _ROOM * self._slack) if wanted else self._gap
        fine *= _BEFORE_SHORTENING if options.shorten else 1.0
        # Whether weights are good enough rests on a search, which must not depend on them.
        self._anchor = self._solved(fine, None if wanted and options.switch else init)
        self._history = self._anchor.history
        if wanted and not options.switch:
            return self._solution(*self._fractional(wanted))
        if not wanted:
            self._settle_limit()
        if options.shorten:
            self._shorten(options.short(task.paths), start)
        if not options.switch:
            anchor = self._anchor
            found = Outcome(anchor.routing, anchor.utilization, 0.0, anchor.link_prices)
            return self._solution(found, None)
        forced = fitting.forced_bound(
            task.paths, task.demand, options.switch, self._anchor.lower_bound
        )
        enough = self._target(forced.bound) if wanted else self._within_gap(forced.bound)
        found = self._fitted(start, forced.bound, enough)
        if wanted:
            mlu = _mlu_of(found)
            if mlu > enough * (1 + _ROUNDING):
                enough = mlu * (1 + self._slack * (options.max_utilization is None))
            wanted = replace(wanted, limit=max(enough, mlu))
            found = self._cheapened(wanted, found)
        return self._solution(found, wanted, forced)

    def _solved(self, gap: float, init: Solution | Routing | None) -> Solution:
        left, options = self._task.progress.left, self._options
        share = FIRST_SHARE if options.prefer or options.switch else 1.0
        found = self._least_mlu(gap=gap, time_limit=left and left * share, init=init)
        self._ran_out = self._ran_out or found.status == "time-limit"
        return found

    def _narrow(self, gap: float) -> None:
        old, new = self._anchor, self._solved(gap, self._anchor)
        if old.lower_bound > new.lower_bound:
            new = replace(
                new, lower_bound=min(old.lower_bound, new.mlu), link_prices=old.link_prices
            )
        self._anchor = new

    def _settle_limit(self) -> None:
        """Narrow the gap for as long as `max_utilization` lies in it."""
        most = self._options.max_utilization
        for _ in range(_MOST_TRIES):
            anchor = self._anchor
            is_open = most and anchor.lower_bound <= most < anchor.mlu / (1 + _ROUNDING)
            if not (is_open and anchor.status == "proven"):
                break
            self._narrow(max(_ROOM * anchor.gap, _FINEST))

    def _within_gap(self, bound: float) -> float:
        """Return the highest MLU that counts as optimal, and misses no limit that can be met."""
        most, highest = self._options.max_utilization, bound * self._task.factor
        return min(most, highest) if most and most >= bound else highest

    def _shorten(self, wanted: Short, start: Routing | None) -> None:
        """Put a shorter routing in the anchor's place, with the same bound on the MLU."""
        task, anchor = self._task, self._anchor
        if task.progress.expired or not anchor.mlu:
            return
        highest = max(self._within_gap(anchor.lower_bound), anchor.mlu * (1 + _ROUNDING))
        lower = anchor.lower_bound + _AFTER_SHORTENING * (highest - anchor.lower_bound)
        wanted = replace(wanted, limit=max(lower, (anchor.mlu + highest) / 2))
        progress = task.progress.stage(wanted, max(_PATIENCE * anchor.seconds, _LEAST_SECONDS))
        stage = task._replace(objective=wanted, factor=1 + _SHORT_ENOUGH, progress=progress)
        found = drive(stage, Start(anchor.routing, utilization=anchor.utilization), ENGINES)[0]
        if found.score(wanted, task.demand) > (enough := found.bound * stage.factor):
            self._notice = NOT_SHORTENED
        elif start and _mlu_of(before := Outcome.of(start, task.demand)) <= highest:
            found = before if before.score(wanted, task.demand) <= enough else found
        found = without_slivers(task, found, highest)
        self._anchor = replace(
            anchor, routing=found.routing, mlu=_mlu_of(found), utilization=found.utilization
        )

    def _target(self, bound: float) -> float:
        """Return the MLU that is allowed, where none is below `bound`."""
        most = self._options.max_utilization
        if most is None:
            return bound * (1 + self._slack)
        return most if most >= bound else bound * self._task.factor

    def _fractional(self, wanted: Preference) -> tuple[Outcome, Preference]:
        for _ in range(_MOST_TRIES):
            anchor = self._anchor
            room = relative_gap(self._target(anchor.lower_bound), anchor.lower_bound)
            if anchor.gap <= max(room / 2, _FINEST) or anchor.status != "proven":
                break
            self._narrow(max(_ROOM * room, _FINEST))
        usual = max(_STEADY_GAP * self._gap, _FINEST)
        if isinstance(wanted, Steady) and self._anchor.gap > usual and self._can_narrow:
            self._narrow(usual)
        found = self._cheapest(wanted := replace(wanted, limit=self._limit()))
        while gap := self._gap_without_doubt(found, wanted):
            self._narrow(gap / 2)
            if self._limit() > wanted.limit * (1 + gap / 2):
                found = self._cheapest(wanted := replace(wanted, limit=self._limit()))
        if isinstance(wanted, Short) and isinstance(self._task.paths, AllPaths):
            tidy, demand = without_slivers(self._task, found, wanted.limit), self._task.demand
            if tidy is not found and tidy.score(wanted, demand) <= found.bound * self._task.factor:
                found = tidy
        return found, wanted

    def _limit(self) -> float:
        target, mlu = self._target(self._anchor.lower_bound), self._anchor.mlu
        if mlu > target * (1 + _ROUNDING):  # The solve for the least MLU has fallen short.
            return mlu * (1 + min(self._gap, self._slack))
        return max(target, mlu * (1 + _ROUNDING))

    @property
    def _can_narrow(self) -> bool:
        """Whether the limit follows the least MLU, and that can soon be known more finely."""
        anchor = self._anchor
        n_full = int((anchor.utilization >= anchor.lower_bound / self._task.factor).sum())
        is_open = anchor.status == "proven" and n_full <= _MOST_FULL
        return is_open and self._options.max_utilization is None

    def _gap_without_doubt(self, found: Outcome, wanted: Preference) -> float | None:
        """Return the gap to which the least MLU must be known, unless it is, or cannot be."""
        anchor, priced = self._anchor, np.flatnonzero(found.prices)
        if not (self._can_narrow and len(priced)):
            return None
        rent = wanted.limit * (found.prices[priced] * anchor.paths.network.capacity[priced]).sum()
        gap = max(self._gap * max(_DOUBT * found.bound / rent, _LEAST_GAP), _FINEST)
        return None if anchor.gap <= gap else float(gap)

    def _cheapest(self, wanted: Preference, roomier: Outcome | None = None) -> Outcome:
        """Return the fractional routing of least cost, with the bound on that."""
        task, anchor = self._task, roomier or self._anchor
        if not (wanted.limit and has_demand(task.demand)):
            found = Outcome.of(anchor.routing, task.demand)
            return found._replace(bound=wanted.bound(task.paths, task.demand, found.prices))
        factor, progress = factor_of((1 - _DOUBT) * self._gap), task.progress.stage(wanted)
        stage = task._replace(objective=wanted, factor=factor, progress=progress)
        start = Start(anchor.routing, utilization=anchor.utilization)
        found, self._reason = drive(stage, start, ENGINES)
        self._ran_out = self._ran_out or progress.ran_out
        return found

    def _fitted(self, start: Routing | None, bound: float, enough: float) -> Outcome:
        task, switch, anchor = self._task, self._options.switch, self._anchor
        if not has_demand(task.demand):
            return Outcome.of(fitting.rounded(start or anchor.routing, switch), task.demand)
        starts, known = [(anchor.routing, anchor.mlu)], []
        if (
            start and self._options.prefer
        ):  # To improve on it would raise the bar that it must meet.
            known = [Outcome.of(fitting.rounded(start, switch), task.demand)]
            if _mlu_of(known[0]) <= enough * (1 + _ROUNDING):
                return known[0]
        elif start:
            starts.append((start, _mlu_of(Outcome.of(start, task.demand))))
        found = Outcome.of(fitting.least_mlu(task, switch, starts, bound, enough), task.demand)
        return min([*known, found], key=_mlu_of)

    def _cheapened(self, wanted: Preference, fitted: Outcome) -> Outcome:
        """Search from the fractional routing of least cost and, if that fails, from `fitted`."""
        task, found = self._task._replace(objective=wanted), fitted
        if not can_search(task, fitted.routing):
            return fitted
        relaxed = self._cheapest(wanted, fitted if _mlu_of(fitted) < self._anchor.mlu else None)
        is_loaded = wanted.limit and has_demand(task.demand)
        for start in (relaxed.routing, fitted.routing) if is_loaded else ():
            if not can_search(task, start):
                break
            search = Search(task, start, self._options.switch, wanted.limit)
            if routing := search.cheapen(wanted.limit, relaxed.bound * task.factor):
                found = Outcome.of(routing, task.demand)
                break
        return found._replace(bound=relaxed.bound, prices=relaxed.prices)

    def _solution(
        self, found: Outcome, wanted: Preference | None, forced: fitting.Forced | None = None
    ) -> Solution:
        task, options, anchor, mlu = self._task, self._options, self._anchor, _mlu_of(found)
        bound, preferred = min(forced.bound if forced else anchor.lower_bound, mlu), None
        if wanted:
            cost, name = found.score(wanted, task.demand), options.weight
            preferred = Preferred(
                wanted.name,
                wanted.limit,
                cost,
                min(found.bound, cost),
                found.prices,
                self._slack,
                options.max_utilization and float(options.max_utilization),
                name if isinstance(name, str) else None,
                getattr(wanted, "lengths", None),
                getattr(wanted, "before", None),
                isinstance(wanted, Short) and name is None,
            )
        status, reason = self._verdict(mlu, bound, preferred)
        task.progress.log_end(status, mlu, bound, reason)
        nodes, seconds = task.paths.network.nodes, task.progress.seconds
        ends = None if forced is None or forced.pair is None else divmod(forced.pair, len(nodes))
        history = [(seconds, mlu)]
        if forced and not wanted:
            history = task.progress.levelled(mlu)
        elif not wanted:
            history = [(time, max(value, mlu)) for time, value in self._history] + history
        return replace(
            anchor,
            routing=found.routing,
            mlu=mlu,
            lower_bound=bound,
            status=status,
            reason=reason,
            seconds=seconds,
            utilization=found.utilization,
            history=history,
            requested_gap=float(self._gap),
            preference=preferred,
            group_size=options.switch.group_size,
            max_paths=options.switch.max_paths,
            fractional_bound=forced and min(anchor.lower_bound, mlu),
            max_utilization=options.max_utilization and float(options.max_utilization),
            forced_by=ends and (nodes[ends[0]], nodes[ends[1]]),
        )

    def _verdict(self, mlu: float, bound: float, preferred: Preferred | None) -> tuple[Status, str]:
        most, is_near = self._options.max_utilization, relative_gap(mlu, bound) <= self._gap
        if most is not None and bound > most:
            least = f"is {mlu:.6g}" if is_near else f"lies from {bound:.6g} to {mlu:.6g}"
            none = no_routing(self._task.paths, self._options.switch)
            return "infeasible", f"{none} has an MLU of {most:g} or less; the least {least}"
        is_held = most is None or mlu <= most * (1 + 2 * _ROUNDING)
        is_proven = is_held and is_near
        if preferred:
            allowed = self._target(bound) * (1 + 2 * _ROUNDING + AT_LIMIT)
            is_held = max(mlu, preferred.limit) <= allowed
            is_proven = is_held and preferred.gap <= self._gap
        status = status_of(is_proven, self._ran_out or self._task.progress.expired)
        if status != "stalled":
            return status, self._notice
        if not self._options.switch:
            reason = self._reason if is_held and preferred else self._anchor.reason
            return status, reason or ONLY_ROUNDING
        if most is not None and not is_held:
            return status, f"the search found no split that fits under an MLU of {most:g}"
        return status, fitting.NO_BETTER


def _mlu_of(found: Outcome) -> float:
    return float(found.utilization.max(initial=0.0))
