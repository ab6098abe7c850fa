"""What `solve`, `verify` and the benchmark's evaluator ask of an objective."""

import math
from abc import ABC, abstractmethod
from copy import copy
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from ssdo.arrays import FloatArray
from ssdo.errors import InputError
from ssdo.model.demand_list import Demand
from ssdo.model.network import Network
from ssdo.paths.base import PathSet, Routing


class Commodity(NamedTuple):
    """A part of each pair's demand that may be dropped. Each field is one number, or n×n."""

    drop_cost: float | FloatArray  # of a unit, which is what it is worth if it is carried
    most: float | FloatArray = math.inf  # of the demand that the commodities before it have left


class Form(NamedTuple):
    """An objective in the engine's terms: traffic chooses paths, and links have prices.

    With no `limit`, the aim is the least MLU, and nothing has a cost. With one, no link may be
    busier. If there are `commodities`, the score is what those carried are worth, less their costs.
    Otherwise it is the cost, and the task needs an anchor.
    """

    limit: float | None = None
    commodities: tuple[Commodity, ...] = ()  # the dearest to drop first; together all the demand
    lengths: FloatArray | None = None  # what a unit of traffic pays on each link
    previous: Routing | None = None  # A unit pays one, unless it is on its path in this routing.
    least_carried: float | None = None  # With this, traffic beyond it may be dropped for nothing.

    @property
    def only_drops(self) -> bool:
        """Whether the one cost is that of dropping, and is the same for all traffic."""
        is_even = len(self.commodities) == 1 and np.ndim(self.commodities[0].drop_cost) == 0
        return is_even and self.lengths is None and not self.previous


class Objective(ABC):
    """A score, and the bounds that link prices give for the best one.

    The verifier trusts `score` and `bound`, so they are plain NumPy and call no kernel. Every
    `demand` has been checked and, unless traffic may be dropped, each of its pairs has a path. It
    is a matrix, except over all routes of a large network where few pairs have any.
    """

    name: str  # in arguments and files
    label: str  # in print
    maximises = False  # whether a higher score is better. No score is negative.
    may_drop = False  # whether part of the demand may be left out, so that no link is overloaded
    window: FloatArray | None = None  # the matrices that load the links, if not the demand itself

    @property
    def rows(self) -> tuple[int, ...]:
        """The shape of its link prices, but for the links: a window has a row for each matrix."""
        return () if self.window is None else (len(self.window),)

    def over(self, window: FloatArray) -> Self:
        """Return the same aim for one routing of several matrices, whose mean is the demand."""
        twin = copy(self)
        twin.window = window
        return twin

    def form(self, network: Network) -> Form | None:
        """Return what the engine is to solve. With none, only other methods serve the objective."""
        return None

    @abstractmethod
    def score(self, routing: Routing, demand: Demand, utilization: FloatArray) -> float:
        """Return the score of `routing`, where carrying `demand` gives this `utilization`."""

    def bound(self, paths: PathSet, demand: Demand, prices: FloatArray) -> float:
        """Return the score that `checked_prices` show no routing on `paths` to beat."""
        return self.quick_bound(paths.network, demand)[0]

    def quick_bound(self, network: Network, demand: Demand) -> tuple[float, FloatArray]:
        """Return a bound that takes no search for paths, and the prices that prove it."""
        return math.inf if self.maximises else 0.0, np.zeros((*self.rows, network.n_links))

    def beats(self, score: float, other: float) -> bool:
        """Say whether `score` is better than the `other`. Of two bounds, the looser one does."""
        return score > other if self.maximises else score < other

    def bracket(self, score: float, bound: float) -> tuple[float, float]:
        """Return the least and the most that the optimum can be.

        Rounding may have put `bound` past the `score`, which then stands for both.
        """
        return (score, max(bound, score)) if self.maximises else (min(bound, score), score)

    def gap(self, score: float, bound: float) -> float:
        """Return how far `score` can be from the optimum, as a share of the smaller of the two."""
        lower, upper = self.bracket(score, bound)
        return relative_gap(upper, lower)


def relative_gap(upper: float, lower: float) -> float:
    """Return `upper / lower - 1`, which is zero for a network with no load."""
    if upper <= lower:
        return 0.0
    return upper / lower - 1 if lower > 0 else math.inf


def checked_prices(prices: ArrayLike, network: Network, *rows: int) -> FloatArray:
    """Return `prices`, in so many `rows` if any, or raise InputError unless they can be a proof."""
    try:
        values = np.asarray(prices, np.float64)
    except (TypeError, ValueError, OverflowError):
        values = np.array(np.nan)
    if values.shape != (*rows, network.n_links) or not (np.isfinite(values) & (values >= 0)).all():
        raise InputError("the link prices are not one finite number a link, zero or more")
    return values
