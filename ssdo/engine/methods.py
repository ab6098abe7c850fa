"""The two engines that work on a pool, under the rule for link prices that a task's form needs."""

from abc import abstractmethod
from collections.abc import Callable
from typing import Self

from ssdo.engine.base import Engine
from ssdo.engine.oracles.complete import is_on_roads
from ssdo.engine.primal_dual.in_play import InPlay
from ssdo.engine.primal_dual.restarts import Halpern
from ssdo.engine.rules.base import Rule
from ssdo.engine.rules.dropping import Dropping
from ssdo.engine.rules.least_mlu import SearchedMlu
from ssdo.engine.rules.listed_mlu import ListedMlu
from ssdo.engine.rules.mixing import Mixing
from ssdo.engine.rules.road_mlu import RoadMlu
from ssdo.engine.rules.windowed import Windowed
from ssdo.tasks.outcome import Outcome, Start
from ssdo.tasks.task import Task

_MOST_WORK = 30_000_000  # The clock is read after steps have read this many entries.


def rule_for(task: Task) -> Callable[[Task, Start], Rule] | None:
    """Return the rule that serves a task, if one does."""
    if not (form := task.objective.form(task.paths.network)):
        return None
    if task.objective.window is not None:
        return Windowed
    if form.limit:
        return Dropping if form.commodities else Mixing if task.anchor else None
    if task.paths.is_listable:
        return ListedMlu
    if is_on_roads(task):
        return RoadMlu
    return SearchedMlu if task.paths.routes else None


class PoolEngine(Engine):
    comes_back = True

    @staticmethod
    def suits(task: Task) -> bool:
        return rule_for(task) is not None

    def __init__(self, task: Task, start: Start | Rule) -> None:
        kind = rule_for(task)
        assert kind
        self.rule = rule = start if isinstance(start, Rule) else kind(task, start)
        self.patience, self._first_round = rule.patience, rule.rounds
        self.score, self.bound = rule.score, rule.bound

    @classmethod
    def take_over(cls, last: Engine) -> Self | None:
        if not isinstance(last, PoolEngine) or type(last) is cls:
            return None
        last.rule.hand_over()
        return cls(last.rule.task, last.rule)

    @abstractmethod
    def _round(self) -> None: ...

    def advance(self) -> None:
        try:
            self._round()
        finally:
            self.score, self.bound = self.rule.score, self.rule.bound
            self.rounds = self.rule.rounds - self._first_round

    def finish(self) -> Outcome:
        return self.rule.outcome()


class Sweeps(PoolEngine):
    """One commodity moves at a time, which is quickest where many share each tight link."""

    name = "sweeps"

    @staticmethod
    def suits(task: Task) -> bool:
        return task.objective.window is None and rule_for(task) is not None

    def _round(self) -> None:
        self.rule.sweep()
        self.is_slow = self.rule.is_slow


class PrimalDual(PoolEngine):
    """All flows and prices move at once, for where each tight link has only a few commodities.

    There one commodity's move must ripple through all the others, and sweeps are slow.
    """

    name = "primal-dual"

    def __init__(self, task: Task, start: Start | Rule) -> None:
        super().__init__(task, start)
        self._halpern = Halpern(self.rule.pacing.weight, self.rule.pacing.widest)
        self._part: InPlay | None = None

    def _round(self) -> None:
        rule, halpern, part, work = self.rule, self._halpern, self._part, 0
        if part:
            least, share, most = rule.pacing[:3]
            count = max(least, min(share * halpern.total, most), rule.pass_work / part.size)
            halpern.advance(count := max(int(min(count, _MOST_WORK / part.size)), 1))
            part.hand_over(halpern.point)
            work = count * part.size
        is_stale = rule.review(work)
        if (is_stale or halpern.is_due or not part) and not rule.is_proven:
            self._part = part = rule.in_play()
            if part:
                halpern.restart(part.saddle, part.cells, part.start, part.steps)
