"""Choose a forecaster's settings on the validation snapshots."""

import itertools
import math
import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

import ssdo
from baselines.inputs import optima
from baselines.method import (
    Checkpoint,
    Forecaster,
    Result,
    Setting,
    Unavailable,
    as_routing,
    training_of,
)
from ssdo import InputError, PathSet, Trace
from ssdo.arrays import FloatArray

_FEWEST_SNAPSHOTS = 5  # that a candidate is scored on, however slow it is
_HELD_VALUES = 100_000_000
# A later candidate must win by this share, since a dearer one is not worth a smaller gain.
_LEAD = 2e-4


class Tuned(Forecaster):
    """Build `method` with each combination of the `settings` that are lists, and keep the best.

    The best has the least mean MLU over the optimum on the first `snapshots` validation snapshots,
    each routed from those before it. A later one takes the lead only by more than the standard
    error of that lead. With no validation snapshots the first is taken.

    `budget` is a guard. A method that would take longer to score gets fewer snapshots, and at twice
    the budget later candidates go untried. Either counts as training that was cut short.
    """

    def __init__(
        self,
        method: Callable[..., Forecaster],
        snapshots: int = 500,
        budget: float = math.inf,
        **settings: Any,
    ) -> None:
        lists = {name: value for name, value in settings.items() if isinstance(value, list)}
        if not all(lists.values()):
            raise InputError("a list of settings to choose from is empty; give one value or more")
        self._choices = [
            dict(zip(lists, each, strict=True)) for each in itertools.product(*lists.values())
        ]
        self._build = lambda choice: method(**settings | choice)
        self._snapshots, self._budget = snapshots, budget

    def prepare(self, setting: Setting) -> None:
        if (count := len(self._choices)) > 1 and len(setting.validation):
            self._best, choice, tried = self._choose(_in_memory(setting))
            remark = f" ({tried} of {count} tried)" * (tried < count)
        else:
            self._best, choice = self._build(self._choices[0]), self._choices[0]
            remark = " (no validation snapshots)" * (count > 1)
            self._best.prepare(setting)
            self.curve, self.training_cut_short = self._best.curve, self._best.training_cut_short
        self.training_steps = training_of(self._best).steps
        self.chosen = ", ".join(f"{name}={value}" for name, value in choice.items()) + remark
        self.window, self.follows = self._best.window, self._best.follows
        self.rehearses = self._best.rehearses

    def _choose(self, setting: Setting) -> tuple[Forecaster, dict[str, Any], int]:
        """Return the winner, its settings and how many were tried. `curve` joins all theirs."""
        trial = _Trial(setting, self._snapshots, self._budget / len(self._choices))
        best, least, refusal, tried = None, np.empty(0), None, 0
        self.curve = curve = list[Checkpoint]()
        for choice in self._choices:
            candidate, began = self._build(choice), time.perf_counter()
            try:
                candidate.prepare(setting)
            except Unavailable as reason:  # as for a window longer than the training trace
                refusal = reason
                continue
            own, tried = list(candidate.curve), tried + 1
            step, seconds = own[-1][:2] if own else (0, time.perf_counter() - began)
            scores, spent = trial.score(candidate)
            self.training_cut_short |= candidate.training_cut_short or trial.cut_short
            own.append(Checkpoint(step, seconds + spent, float(scores.mean())))
            step, seconds = curve[-1][:2] if curve else (0, 0.0)
            curve += [Checkpoint(step + at, seconds + after, mlu) for at, after, mlu in own]
            if best is None or _beats(scores, least):
                if best:
                    best[0].close()
                best, least = (candidate, choice), scores
            else:
                candidate.close()
            if trial.seconds > 2 * self._budget and choice is not self._choices[-1]:
                self.training_cut_short = True
                break
        if best is None:
            raise Unavailable(str(refusal))
        return *best, tried

    def adapt(self, paths: PathSet) -> None:
        self._best.adapt(paths)

    def forecast(self, paths: PathSet, past: FloatArray) -> Result:
        return self._best.forecast(paths, past)

    def close(self) -> None:
        if hasattr(self, "_best"):
            self._best.close()


def _beats(scores: FloatArray, others: FloatArray) -> bool:
    """Say whether `scores` are below `others`, on the same snapshots, by more than chance.

    Of many candidates that are alike, one always leads a little, and it may be far behind later.
    """
    leads = others - scores
    error = leads.std(ddof=1) / math.sqrt(len(leads)) if len(leads) > 1 else 0.0
    return bool(leads.mean() > max(error, _LEAD * others.mean()))


def _in_memory(setting: Setting) -> Setting:
    """Read the traces once for all candidates, and off their clocks, if they are small enough."""
    if (len(setting.training) + len(setting.validation)) * setting.paths.counts.size > _HELD_VALUES:
        return setting
    return replace(setting, training=list(setting.training), validation=list(setting.validation))


class _Trial:
    """The same validation snapshots for every candidate: those that the first had time for."""

    def __init__(self, setting: Setting, snapshots: int, first_seconds: float) -> None:
        self._paths, self._first_seconds, self.seconds = setting.paths, first_seconds, 0.0
        known = Trace.joined([setting.training, setting.validation])
        first = max(len(setting.training), 1)
        self._times: Sequence[int] = range(first, min(first + snapshots, len(known)))
        self._demand = cache(lambda at: ssdo.split_unroutable(self._paths, known[at])[0])
        self._optimum = cache(lambda at: optima(self._paths, [self._demand(at)])[0])
        self.cut_short = False

    def score(self, candidate: Forecaster) -> tuple[FloatArray, float]:
        """Return the candidate's normalised MLUs, and the seconds that its decisions took."""
        paths, ratios, spent = self._paths, [], 0.0
        candidate.adapt(paths)
        for now in self._times:
            past = np.array([*map(self._demand, range(max(now - candidate.window, 0), now))])
            began = time.perf_counter()
            routing = as_routing(candidate.forecast(paths, past), paths)
            spent += time.perf_counter() - began
            optimum = self._optimum(now)
            ratios.append(routing.mlu(self._demand(now)) / optimum if optimum else 1.0)
            if (
                not self.seconds
                and spent > self._first_seconds
                and _FEWEST_SNAPSHOTS <= len(ratios) < len(self._times)
            ):
                self._times, self.cut_short = self._times[: len(ratios)], True
                break
        self.seconds += spent
        return np.array(ratios or [1.0]), spent
