"""What the benchmark asks of a method."""

import re
from abc import ABC, abstractmethod
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias

import numpy as np

from ssdo import Igp, InputError, PathSet, Routing, Solution, SsdoError, carry_over
from ssdo.arrays import FloatArray
from ssdo.problems.catalogue import DEFAULT

NO_TRAINING = "the trace has no snapshots to train on; give a longer one, or traffic=varied"
_TIED = "what it learns is tied to one network's size and paths, so it cannot train elsewhere"


class Unavailable(SsdoError):
    """The method cannot run here: a package, a licence or training data is missing."""


class OutOfTime(SsdoError):
    """The method reached its time limit with no routing to show."""


@dataclass(frozen=True)
class Setting:
    """All that a method may know beforehand. It holds no test snapshot."""

    paths: PathSet
    training: Sequence[FloatArray] = ()
    validation: Sequence[FloatArray] = ()
    data_key: str = ""  # names the two traces, for caches; empty if they have no name
    seed: int = 0
    time_limit: float | None = None  # seconds for one matrix
    memory_limit: float | None = None  # bytes
    objective: str = DEFAULT.name
    group_size: int | None = None  # Ratios that are not whole weights within it will be rounded.
    elsewhere: Sequence["Setting"] = ()  # the networks to train on, if this one's traffic is hidden

    def sources(self, transfers: bool = False) -> Sequence["Setting"]:
        """Return what to train on, or raise Unavailable. Only what `transfers` trains elsewhere."""
        if self.elsewhere and not transfers:
            raise Unavailable(_TIED)
        sources = self.elsewhere or [self]
        if not all(len(each.training) for each in sources):
            raise Unavailable(NO_TRAINING)
        return sources


@dataclass
class Answer:
    """Split ratios, with what a method has to say about how it found them."""

    splits: Routing | FloatArray | Igp
    solver_seconds: float | None = None
    slowest_group_seconds: float | None = None
    backend: str = ""
    notice: str = ""  # shown to the user, once a run
    link_prices: FloatArray | None = None  # a certificate, which the evaluator turns into a bound
    history: list[tuple[float, float]] = field(default_factory=list)
    admitted: FloatArray | None = None  # n×n: the most that each pair sends, if it may drop some
    subproblems: int | None = None  # how many it solved, if it goes pair by pair
    columns: Mapping[str, float | str] = field(default_factory=dict)  # further ones for its row


class Checkpoint(NamedTuple):
    """One point of a training curve."""

    step: int
    seconds: float
    validation_mlu: float  # for throughput, the share of the demand that is lost


Result: TypeAlias = Answer | Solution | Routing | FloatArray | Igp


class Method(ABC):
    """Prepare once, then route each matrix. Only `route` is timed."""

    objectives: Collection[str] | None = (DEFAULT.name,)  # those that it serves; None for any
    curve: Sequence[Checkpoint] = ()  # set by methods that train
    training_steps: int | None = None  # behind the weights in use; by default the curve's last
    training_seconds: float | None = None  # likewise, or else the time of `prepare`
    training_cut_short: bool = False  # whether a clock ended it, so that it may not repeat
    chosen: str = ""  # the settings that `prepare` has chosen, for the report
    follows: bool = False  # whether to be shown the previous snapshot first, off the clock
    rehearses: bool = False  # whether to route a made-up matrix after `adapt`, off the clock

    def prepare(self, setting: Setting) -> None:  # noqa: B027
        """Train, compile or start whatever does not depend on the matrix to be routed."""

    def adapt(self, paths: PathSet) -> None:  # noqa: B027
        """Index the paths that `route` is about to get. A scenario may change them."""

    @abstractmethod
    def route(self, paths: PathSet, demand: FloatArray) -> Result:
        """Return one split ratio for each of `paths`, or a Routing, Solution or Answer.

        If the objective may drop demand, a pair's ratios may sum to less than one. An Igp is
        scored hop by hop, by the network's own weights, and need not keep to `paths`.
        """

    def close(self) -> None:  # noqa: B027
        """Release what `prepare` took."""


class Forecaster(Method):
    """Routes a matrix that it has not seen, from the `window` before it. `forecast` is timed."""

    window: int = 1

    def __init__(self, window: int = 1) -> None:
        if not (isinstance(window, int) and window > 0):
            raise InputError(f"the window is {window!r}; give a number of matrices, one or more")
        self.window = window

    @abstractmethod
    def forecast(self, paths: PathSet, past: FloatArray) -> Result:
        """Route the matrix after `past[-1]`. Early in a trace, there are fewer than `window`."""

    def route(self, paths: PathSet, demand: FloatArray) -> Result:
        raise Unavailable("it routes from earlier matrices, and so needs +exp=forecast")

    def padded(self, past: FloatArray) -> FloatArray:
        """Return `past` with its first matrix repeated, to the length of the window."""
        return past[np.maximum(np.arange(len(past) - self.window, len(past)), 0)]


class Training(NamedTuple):
    """What a prepared method says of its training."""

    curve: Sequence[Checkpoint] = ()
    steps: int | None = None
    cut_short: bool = False
    seconds: float | None = None


def training_of(method: Method) -> Training:
    curve, steps, seconds = list(method.curve), method.training_steps, method.training_seconds
    if curve:
        steps, seconds = curve[-1].step if steps is None else steps, seconds or curve[-1].seconds
    return Training(curve, steps and int(steps), bool(method.training_cut_short), seconds)


def adopt_training(method: Method, training: Training) -> None:
    method.curve, method.training_steps = training.curve, training.steps
    method.training_cut_short, method.training_seconds = training.cut_short, training.seconds


def require_device(name: object) -> None:
    if not re.fullmatch(r"cpu|cuda(:[1-9]?[0-9])?", str(name)):
        raise InputError(f"device={name} is not supported; choose cpu, cuda or cuda:N")


def require_objective(method: Method, objective: str) -> None:
    served = [method.objectives] if isinstance(method.objectives, str) else method.objectives
    if served is not None and objective not in served:
        raise Unavailable(f"it serves only the objective {' and '.join(served)}, not {objective}")


def as_answer(result: Result) -> Answer:
    """Return any form of result as an Answer."""
    if isinstance(result, Solution):
        return Answer(
            result.routing,
            link_prices=result.link_prices,
            history=result.history,
            admitted=result.admitted,
            subproblems=result.subproblems,
            # No certificate in an answer tells whether these have been proven.
            columns={"ended": result.status} if result.preference or result.switch else {},
        )
    return result if isinstance(result, Answer) else Answer(result)


def as_routing(result: Result, paths: PathSet) -> Routing:
    """Return the routing in any form of result."""
    splits = as_answer(result).splits
    if isinstance(splits, Igp):
        return carry_over(splits.routing(paths.counts > 0), paths)
    return splits if isinstance(splits, Routing) else paths.routing(splits)
