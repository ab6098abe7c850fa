"""Run a method in a worker process, under limits that are enforced from outside it."""

import contextlib
import math
import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, Self

from baselines.method import Answer, Setting, Training
from experiments.instances.loading import Instance
from experiments.instances.scenarios import Case
from experiments.measurement.evaluator import Decision, Score, decision_of, scored
from experiments.measurement.installing import install
from experiments.measurement.processes import WorkerProcess
from experiments.measurement.worker import fetch
from experiments.plan import BASE, Limits, MethodSpec, Scenario
from ssdo import InputError, Routing, Trace
from ssdo.arrays import FloatArray
from ssdo.runtime.memory import allowance

_POLL_SECONDS = 0.1
_NO_PAST = "no snapshot comes before this one; give a longer trace, or traffic=varied"
_SHARE_OF_JOB = 0.9  # of the memory left to it; the rest is for what a method takes between polls


@dataclass
class Outcome:
    """What became of one method on one case. Only an `ok` one has an answer and a score."""

    status: str
    reason: str = ""
    time_limit: float | None = None
    seconds: float | None = None
    answer: Answer | None = None
    score: Score | None = None
    prepared: dict[str, float | str] = field(default_factory=dict)  # columns, on the whole process
    columns: dict[str, float | str] = field(default_factory=dict)  # and further ones on this answer
    decision: Decision | None = None


class _Failed(Exception):
    """Its arguments are a status and a reason."""


class Worker:
    """Starts on first use, and again after any case that has cost it its process."""

    def __init__(
        self,
        method: MethodSpec,
        instance: Instance,
        limits: Limits,
        seed: int,
        notify: Callable[[str], None],
        scenario: Scenario = BASE,
        elsewhere: Sequence[Instance] = (),
    ) -> None:
        """The method is prepared for the `scenario`, and trains `elsewhere` if that is given."""
        self._method, self._instance, self._limits, self._seed = method, instance, limits, seed
        self._notify, self._scenario, self._elsewhere = notify, scenario, elsewhere
        self._installed: dict[Scenario, Routing] = {}  # the last, where change is measured
        self._process: WorkerProcess | None = None
        self._intact = instance.paths  # as the process has them, before any failure
        self._unprepared: Outcome | None = None
        self._memory: float | None = None
        self._prepared: dict[str, float | str] = {}
        self.training, self.follows = Training(), False

    @property
    def is_prepared(self) -> bool:
        return self._process is not None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: object, *_: object) -> None:
        if self._process and kind is None:
            with contextlib.suppress(_Failed):
                self._call(("close",), 5.0)
        self._stop()

    def catch_up(self, cases: Iterable[Case], time_limit: float | None) -> None:
        """Let a method that goes on from its last decision make those that are already stored.

        Where change is measured, any other method makes the last of them.
        """
        if self._process is None and self._unprepared is None:
            self._start()
        for case in cases if self.follows else {x.tracked: x for x in cases if x.tracked}.values():
            self.measure(case, time_limit)

    def measure(
        self, case: Case, time_limit: float | None, repeats: int = 1, goes_on: bool = False
    ) -> Outcome:
        """A method that follows `goes_on` from its last routing, if asked or if it is tracked."""
        if case.past is not None and not len(case.past):
            return Outcome("unavailable", _NO_PAST)
        if self._process is None and self._unprepared is None:
            self._start()
        if self._unprepared:
            return self._unprepared
        request: tuple[Any, ...]
        shown = case.shown
        before = self._installed.pop(case.tracked, None) if case.tracked else None
        if case.past is None:
            goes_on = goes_on or bool(before)
            request = ("route", shown.damage, shown.demand, case.previous, repeats, goes_on)
        else:  # the worker can fetch the past, and is sent nothing else
            request, self._traces["past"] = ("forecast", shown.damage, len(case.past)), case.past
        try:
            if case.intact is not self._intact:
                self._call(("change", case.intact), self._limits.prepare_seconds)
                self._intact = case.intact
            answer, seconds = self._call(request, self._limits.prepare_seconds, time_limit)
            if time_limit is not None and seconds > time_limit:
                raise _Failed("timeout", f"no answer within {time_limit:.4g} s")
        except _Failed as failure:
            return Outcome(failure.args[0], failure.args[1], time_limit)
        if answer.notice:
            self._notify(answer.notice)
        try:
            splits: Any = answer.splits
            is_installed = case.tracked and not isinstance(splits, str)  # An IGP has no table.
            installed = install(case, splits, before) if is_installed else None
            decision = decision_of(
                case, installed.routing if installed else splits, answer.admitted
            )
            score = scored(case, decision, answer.link_prices)
        except InputError as error:
            return Outcome("invalid", str(error), time_limit, seconds)
        columns = installed.columns if installed else {}
        if installed and case.tracked:
            self._installed[case.tracked] = installed.routing
        if case.is_misleading or "rounding" in columns:  # its history is of another routing
            answer = replace(answer, history=[])
        prepared = dict(self._prepared)
        return Outcome("ok", "", time_limit, seconds, answer, score, prepared, columns, decision)

    def _start(self) -> None:
        instance, limits = self._instance, self._limits
        # Past its own limit, a batch job or container may lose every process, the runner's too.
        room = min(limits.memory or math.inf, _SHARE_OF_JOB * allowance())
        self._memory = None if room == math.inf else room
        self._traces: dict[object, Sequence[FloatArray]] = {}
        setting = self._setting_of(instance, with_traffic=not self._elsewhere)
        setting = replace(setting, elsewhere=[self._setting_of(each) for each in self._elsewhere])
        self._process, self._intact = WorkerProcess(), instance.paths
        try:
            request = ("prepare", self._method.config, setting)
            seconds, self.training, chosen, self.follows, resident = self._call(
                request, limits.prepare_seconds
            )
        except _Failed as failure:
            self._unprepared = Outcome(*failure.args)
            if self._unprepared.status == "unavailable":
                self._notify(f"going on without {self._method.name}: {self._unprepared.reason}")
            self._stop()
            return
        self._prepared |= {"prepare_seconds": seconds, "prepared_mb": resident / 1e6}
        self._prepared |= {"chosen": chosen, "training_stop": "clock" * self.training.cut_short}
        if self.training.seconds is not None or self.training.steps is not None:
            self._prepared["training_seconds"] = self.training.seconds or seconds
            self._prepared["trained_on"] = " + ".join(x.name for x in self._elsewhere or [instance])
        if self.training.steps is not None:
            self._prepared["training_steps"] = self.training.steps

    def _setting_of(self, instance: Instance, with_traffic: bool = True) -> Setting:
        """The worker fetches each matrix as it needs it, and can fetch no others."""
        traffic, traces = instance.traffic, []
        for trace in traffic.training, traffic.validation:
            self._traces[key := len(self._traces)] = trace = trace if with_traffic else ()
            traces.append(Trace(len(trace), partial(fetch, key)))
        limits, scenario = (self._limits.seconds, self._memory), self._scenario
        known = instance.data_key * with_traffic, self._seed, *limits
        return Setting(
            instance.paths, traces[0], traces[1], *known, scenario.objective, scenario.group_size
        )

    def _stop(self) -> None:
        if self._process:
            self._process.kill()
        self._process = None

    def _call(
        self, request: tuple[Any, ...], patience: float | None, limit: float | None = None
    ) -> Any:
        """Return the reply. `limit` holds while the method's clock runs, else `patience`."""
        assert self._process
        process, timed = self._process, False
        deadline = time.monotonic() + (patience or math.inf)
        try:
            process.line.send(request)
            while True:
                waited = not process.line.poll(_POLL_SECONDS)
                if waited and not process.alive:
                    raise EOFError
                kind, *contents = ("waiting",) if waited else process.line.recv()
                if kind in ("started", "stopped"):
                    timed = kind == "started"
                    deadline = time.monotonic() + ((limit if timed else patience) or math.inf)
                    continue
                self._require_memory(process, children_too=waited)
                if kind == "done":
                    return contents[0]
                if kind == "failed":
                    raise _Failed(*contents)
                if kind == "fetch":
                    process.line.send(self._traces[contents[0]][contents[1]])
                if kind == "notice":
                    self._notify(contents[0])
                if kind == "compiling" and timed:
                    self._notify(
                        f"{self._method.name} compiled code while it was timed; compile it in "
                        "prepare, or give the class rehearses = True"
                    )
                if time.monotonic() > deadline:
                    self._stop()
                    what = (
                        f"no answer within {limit:.4g}"
                        if timed
                        else f"not ready within {patience:g}"
                    )
                    raise _Failed("timeout", f"{what} s")
        except (EOFError, OSError):
            failure = _Failed(*process.cause_of_death())
            self._stop()
            raise failure from None

    def _require_memory(self, process: WorkerProcess, children_too: bool) -> None:
        peak, limit = process.peak_memory(children_too), self._memory
        self._prepared["peak_mb"] = peak / 1e6
        if limit is not None and peak > limit:
            self._stop()
            raise _Failed(
                "out-of-memory",
                f"it took {peak / 1e9:.3g} GB, past the limit of {limit / 1e9:.3g} GB",
            )
