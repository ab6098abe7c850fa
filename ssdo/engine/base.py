"""What the driver asks of an engine."""

from abc import ABC, abstractmethod
from typing import ClassVar, NamedTuple, Self

from ssdo.tasks.outcome import Outcome, Start
from ssdo.tasks.task import Task


class Patience(NamedTuple):
    """A turn ends after `rounds` with no headway, or this share of the engine's earlier ones."""

    rounds: float
    share_of_past: float = 1.0  # It counts only where it comes to more.
    headway: float = 0.9  # There is headway when the distance to the bound falls to this share.


class Stuck(Exception):
    """An engine cannot go on, for the reason given. It can still `finish`."""


class Engine(ABC):
    """One way of improving a routing and its bound. An instance lasts for one turn.

    `score` and `bound` are the best of this turn, by the engine's own sums and in the caller's
    units. Its constructor sets them for the start.
    """

    name: ClassVar[str]
    patience: Patience
    comes_back: ClassVar[bool] = False  # whether it gets further turns once all have had one

    score: float
    bound: float = 0.0
    rounds: float = 0.0  # Work is counted, and not timed, so that a result can be repeated.
    is_slow: bool = False  # whether an engine that has had no turn is likely to be quicker

    @staticmethod
    @abstractmethod
    def suits(task: Task) -> bool:
        """Say whether it serves the task's objective on the task's paths."""

    @abstractmethod
    def __init__(self, task: Task, start: Start) -> None: ...

    @classmethod
    def take_over(cls, last: "Engine") -> Self | None:
        """Go on from the working state of the `last` engine, which then never finishes, or decline.

        This is optional. It saves the time of writing a routing out and reading it in again.
        """
        return None

    @abstractmethod
    def advance(self) -> None:
        """Work for some milliseconds, and add to `rounds`. It may raise Stuck."""

    @abstractmethod
    def finish(self) -> Outcome:
        """Return the best routing and bound of this turn. It is no worse than the start."""
