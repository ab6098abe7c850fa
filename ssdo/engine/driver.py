"""The one loop of SSDO+: it gives engines their turns, keeps the best, and decides when to stop."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import chain, cycle

import numpy as np

from ssdo.engine.base import Engine, Stuck
from ssdo.errors import InputError
from ssdo.tasks.outcome import Outcome, Start
from ssdo.tasks.task import Task

# A solve stalls after this many turns in a row with no headway. Fewer give up on slow instances,
# and more prolong a gap that is out of reach.
_MOST_IDLE_TURNS = 3
_LEAST_ROUNDS = 0.01  # A call counts as at least this, so that an engine that does nothing ends.
_FINEST = 1 + 3e-11  # No score comes much nearer to its bound, which is lowered to cover rounding.
ONLY_ROUNDING = "what is left of the gap is rounding"
_SLOW = "it was slow"


@np.errstate(all="ignore")  # An engine checks each score and bound, and not each step.
def drive(task: Task, start: Start, engines: Sequence[type[Engine]]) -> tuple[Outcome, str]:
    """Improve on `start` until the task is done, time is up or headway ends.

    Return the best outcome and, if the solve has stalled, the reason.
    """
    suitable = [kind for kind in engines if kind.suits(task)]
    if not suitable:
        raise InputError(
            f"no engine serves the objective {task.objective.name!r} on {task.paths}; choose "
            "other paths or another objective"
        )
    returning = cycle([kind for kind in suitable if kind.comes_back])
    turns: Iterator[type[Engine]] = chain(suitable, returning)
    best, untried, reasons = _Best(task), suitable, {}
    rounds: dict[type[Engine], float] = defaultdict(float)  # of the turns that made headway
    mark, idle_turns, successor, kind = math.inf, 0, None, next(turns, None)
    while kind:
        untried = [other for other in untried if other is not kind]
        engine = successor or kind(task, start)
        reasons[kind.name], is_own_end = _run_turn(task, engine, best, rounds[kind], bool(untried))
        following, successor = next(turns, None), None
        if (
            following
            and not (is_own_end or task.progress.expired)
            and idle_turns < _MOST_IDLE_TURNS - 1
        ):
            successor = following.take_over(engine)
        if not successor:
            start = best.take(engine.finish())
            if best.is_within(task.factor) or task.progress.expired:
                return best.outcome, ""
            if best.is_within(_FINEST):
                return best.outcome, ONLY_ROUNDING
        idle_turns += 1
        if best.shortfall < engine.patience.headway * mark:
            mark, idle_turns = best.shortfall, 0
            rounds[kind] += engine.rounds
            if is_own_end:  # It was doing well until its sums gave out, so it starts afresh.
                following, turns = kind, chain([following] if following else [], turns)
        kind = following if idle_turns < _MOST_IDLE_TURNS else None
    return best.outcome, "; ".join(f"{name}: {reason}" for name, reason in reasons.items())


class _Best:
    """Between turns, `score` and `bound` are those of `outcome`. In one, they follow the engine."""

    outcome: Outcome

    def __init__(self, task: Task) -> None:
        self._task, self._objective = task, task.objective
        worst, loosest = (-math.inf, math.inf) if task.objective.maximises else (math.inf, 0.0)
        self.score, self._outcome_score, self.bound = worst, worst, loosest

    @property
    def shortfall(self) -> float:
        lower, upper = self._objective.bracket(self.score, self.bound)
        return upper - lower

    def is_within(self, factor: float) -> bool:
        lower, upper = self._objective.bracket(self.score, self.bound)
        return upper <= lower * factor

    def follow(self, engine: Engine) -> None:
        if self._objective.beats(engine.score, self.score):
            self.score = engine.score
            self._task.progress.record(self.score)
        if self._objective.beats(self.bound, engine.bound):
            self.bound = engine.bound
        self._task.progress.log(engine.name, self.score, self.bound)

    def take(self, found: Outcome) -> Start:
        """Have `found` scored, keep the better routing and bound, and return the next start."""
        score = found.score(self._objective, self._task.demand)
        known = getattr(self, "outcome", found)
        better, other = known, found
        if self._objective.beats(score, self._outcome_score):
            better, other, self._outcome_score = found, known, score
        self.outcome = best = better.with_bound(other.bound, other.prices, self._objective)
        self.score, self.bound = self._outcome_score, best.bound
        prices = best.prices if found.latest_prices is None else found.latest_prices
        return Start(best.routing, prices, best.bound, best.admitted, best.utilization)


def _run_turn(
    task: Task, engine: Engine, best: _Best, earlier_rounds: float, has_untried: bool
) -> tuple[str, bool]:
    """Advance `engine` for one turn. Return why it ended, and whether that was its own doing."""
    best.follow(engine)
    patience, mark, marked_at, idle_calls = engine.patience, best.shortfall, 0.0, 0
    while not (best.is_within(max(task.factor, _FINEST)) or task.progress.expired):
        if engine.is_slow and has_untried:
            return _SLOW, False
        idle = max(engine.rounds - marked_at, _LEAST_ROUNDS * idle_calls)
        idle_calls += 1
        if idle > max(patience.rounds, patience.share_of_past * (earlier_rounds + marked_at)):
            return f"the gap fell by under {1 - patience.headway:.0%} in {idle:,.0f} rounds", False
        try:
            engine.advance()
        except Stuck as stuck:
            return str(stuck), True
        finally:
            best.follow(engine)
        if best.shortfall < patience.headway * mark:
            mark, marked_at, idle_calls = best.shortfall, engine.rounds, 0
    return ONLY_ROUNDING, True  # This counts only if the recomputed score misses the gap.
