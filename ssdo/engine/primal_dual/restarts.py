"""When the iteration restarts, and how it shares its step length between flows and prices."""

import math

from ssdo.engine.primal_dual.steps import Cells, Point, Saddle, Sums, iterate

# A restart is due after this share of all the steps so far, or once steps have shrunk to the second
# share, as in PDLP. Sooner loses the acceleration; later keeps pulling towards a poor point.
_RESTART_SHARE, _SHRUNK = 0.6, 0.2
# A restart changes the primal weight by at most this power of this factor, since the distances that
# it rests on are noisy.
_MOST_CHANGE, _TRUST = 8.0, 0.5
_WIDEST = 1e6  # Past this multiple of the first weight, one half's steps are lost in rounding.


class Halpern:
    """Halpern's iteration, in runs that each start from an anchor.

    The primal `weight` lengthens the steps of prices and shortens those of flows. If it is not
    given, it is taken from the sizes of the first anchor's two halves. It then stays within the
    factor `widest`.
    """

    point: Point  # the latest

    def __init__(self, weight: float = 0.0, widest: float = _WIDEST) -> None:
        self._widest = widest
        self._weight = self._first_weight = weight
        self.total = self.age = 0  # the steps taken in all, and in this run
        self.is_due = False  # whether it is time for a restart

    def restart(self, saddle: Saddle, cells: Cells | None, anchor: Point, steps: Point) -> None:
        """Begin a run at `anchor`. `steps` are safe lengths at a primal weight of one."""
        if self.age:  # The half that has moved more gets longer steps.
            flow, price = (new - old for new, old in zip(self.point, self._anchor, strict=True))
            change = _ratio(Point(flow, price), self._steps) or 1.0
            self._weight *= min(max(change, 1 / _MOST_CHANGE), _MOST_CHANGE) ** _TRUST
        first = self._first_weight = self._first_weight or _ratio(anchor, steps) or 1.0
        self._weight = min(max(self._weight or first, first / self._widest), first * self._widest)
        self._steps: Point = Point(steps.flow / self._weight, steps.price * self._weight)
        self._anchor: Point = anchor
        self._now, self.point = (Point(anchor.flow.copy(), anchor.price.copy()) for _ in range(2))
        self._problem, self.age = (saddle, cells, Sums.of(saddle, cells)), 0
        self._first_length = self.advance(1)

    def advance(self, count: int) -> float:
        """Take `count` steps, and return the length of the last."""
        points = self._steps, self._now, self.point, self._anchor
        length = math.sqrt(iterate(*self._problem, *points, self.age, count))
        is_first, self.age, self.total = not self.age, self.age + count, self.total + count
        self.is_due = not is_first and (
            self.age >= _RESTART_SHARE * self.total or not length > _SHRUNK * self._first_length
        )
        return length


def _ratio(point: Point, steps: Point) -> float:
    """Return the size of the prices over that of the flows, in the steps' norm; else zero."""
    primal, dual = (
        float((half * half / own).sum()) for half, own in zip(point, steps, strict=True)
    )
    return math.sqrt(dual / primal) if 0 < primal < math.inf and 0 < dual < math.inf else 0.0
