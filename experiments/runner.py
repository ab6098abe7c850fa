"""Carry out a plan: measure each row that the folder does not have yet."""

import contextlib
import itertools
import re
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cache

from baselines.method import Checkpoint
from experiments.folder import RECORD, VERSION, read_record, write_record
from experiments.folder.journal import Store, locked
from experiments.folder.record import describe, machine_key
from experiments.folder.routings import Saved, write_routing
from experiments.folder.rows import Row, make_row, with_reference
from experiments.instances.loading import Instance, load_instance
from experiments.instances.scaling import at_load
from experiments.instances.scenarios import Cases
from experiments.measurement.evaluator import carrying
from experiments.measurement.hardness import FIXED, Gauge
from experiments.measurement.isolation import Worker
from experiments.measurement.processes import fork_server
from experiments.measurement.references import References
from experiments.measurement.trial import Trial
from experiments.plan import BASE, MethodSpec, Plan, Scenario, Study, Topology, snapshot_count
from experiments.views.display import Display
from experiments.views.report import draw
from ssdo import AllPaths, InputError, SsdoError
from ssdo.problems.catalogue import DEFAULT
from ssdo.runtime.storage import digest, write_text

Say = Callable[[str], None]


class MethodError(SsdoError):
    """The run is complete, but one of its methods gave nothing but errors."""


def run(plan: Plan, display: Display) -> None:
    began, instances = time.monotonic(), {}
    fork_server()  # It starts while the instances load.
    with contextlib.ExitStack() as held:
        with display.working() as step:
            for topology in plan.topologies:
                step(f"loading {topology.name}")
                instances[topology] = load_instance(topology, plan.seed)
                for notice in instances[topology].notices:
                    display.notice(notice)
            _require_training(plan, instances)
            held.enter_context(locked(plan.out))
            record = describe(plan, instances)
            if (plan.out / RECORD).exists():
                record["outputs"] = read_record(plan.out).get("outputs", [])
            write_record(plan.out, record)
            store = Store(plan.out, record["swept"])
            _measure_all(plan, instances, store, display.notice, step)
        store.publish()
        write_record(plan.out, record | {"seconds": round(time.monotonic() - began)})
        draw(plan.out, display)
    if broken := store.only_errors():
        name, reason = next(iter(broken.items()))
        others = f" (as did {len(broken) - 1} more)" * (len(broken) > 1)
        raise MethodError(f"{name} failed on every matrix{others}: {reason}")


def _require_training(plan: Plan, instances: Mapping[Topology, Instance]) -> None:
    for topology in (x for study in plan.studies for x in study.scenarios[0].trained_on):
        if not len(instances[topology].traffic.training):
            raise InputError(
                f"train.topology: {topology.name} has no snapshots to train on; give a longer "
                "trace, or add +train.traffic=varied"
            )


def _measure_all(
    plan: Plan, instances: Mapping[Topology, Instance], store: Store, notify: Say, step: Say
) -> None:
    @cache
    def gauge(topology: Topology) -> Gauge:
        memory, is_shown = plan.studies[0].limits.memory, _runs_fixed_routing(plan, topology)
        return Gauge(instances[topology], memory, with_fixed=not is_shown)

    @cache
    def scaled(topology: Topology, load: float | None) -> Instance:
        step(f"scaling {topology.name}")
        return at_load(instances[topology], load)

    @cache
    def sweep(topology: Topology, load: float | None, objective: str) -> _Sweep:
        return _Sweep(plan, scaled(topology, load), gauge(topology), store, notify, step)

    for study in plan.studies:
        kinds = dict.fromkeys(each.preparation for each in study.scenarios)
        for topology, kind in itertools.product(study.topologies, kinds):
            scenarios = tuple(each for each in study.scenarios if each.preparation == kind)
            load, sources = scenarios[0].load, scenarios[0].trained_on
            elsewhere = [scaled(each, load) for each in sources if sources != (topology,)]
            sweep(topology, load, study.objective).run(
                replace(study, scenarios=scenarios), elsewhere
            )


def _runs_fixed_routing(plan: Plan, topology: Topology) -> bool:
    """Say whether rows of its own will show what a fixed routing loses on `topology`."""
    return any(
        topology in study.topologies and BASE in study.scenarios
        for study in plan.studies
        if any(method.name == FIXED for method in study.methods)
    )


class _Sweep:
    """The measurements on one instance, at one load and for one objective."""

    def __init__(
        self, plan: Plan, instance: Instance, gauge: Gauge, store: Store, notify: Say, step: Say
    ) -> None:
        self._plan, self._instance, self._store, self._gauge = plan, instance, store, gauge
        self._notify, self._step = notify, step
        self._references = References(instance, plan.seed, notify)
        self._machine = machine_key()
        self._rows: dict[tuple[Scenario, int, str], Row] = {}

    def run(self, study: Study, elsewhere: Sequence[Instance]) -> None:
        instance, seed, first = self._instance, self._plan.seed, study.scenarios[0]
        study = study.on_all_routes() if isinstance(instance.paths, AllPaths) else study
        cases, title = Cases(instance, seed, study.scoring), _title(instance, first)
        for scenario in study.scenarios:
            cases.make(scenario, instance.traffic.first)  # a scenario that cannot be fails at once
        points = _points(study, instance, cases)
        # The exact LPs go first, since their rows are the references.
        methods = [each for each in study.exact if each in study.methods]
        methods += [each for each in study.methods if each not in methods]
        for number, method in enumerate(methods, 1):
            doing = f"{study.name}, {title}: {method.name} ({number} of {len(methods)})"
            worker = Worker(method, instance, study.limits, seed, self._notify, first, elsewhere)
            trial = Trial(study, method, worker, cases, instance.traffic, self._references)
            with worker, contextlib.closing(self._references):
                for at, (scenario, snapshot) in enumerate(points, 1):
                    state = (
                        "routing" if worker.is_prepared else "preparing or training, then routing"
                    )
                    self._step(f"{doing} is {state} matrix {at}")
                    self._add(trial, scenario, snapshot, elsewhere)
            self._save_curve(title, method, worker.training.curve)
        self._renew_references()

    def _renew_references(self) -> None:
        """Divide every row by its optimum, where an LP has found one since the row was made."""
        for point, row in self._rows.items():
            known = self._references.known(row["case"])
            if known and known.kind == "lp" != row.get("reference_kind"):
                self._rows[point] = with_reference(row, known)
                self._store.add(row["key"], self._rows[point])

    def _add(
        self, trial: Trial, scenario: Scenario, snapshot: int, elsewhere: Sequence[Instance]
    ) -> None:
        study, method = trial.study, trial.method
        identity: Row = {
            "topology": self._instance.name,
            "scenario": scenario.name,
            "snapshot": snapshot,
            "draw": scenario.draw,
            "method": method.name,
            "seed": self._plan.seed,
        }
        key = digest(
            VERSION,
            [each.key for each in (self._instance, *elsewhere)],
            identity,
            [each and each.key for each in (method, study.optimum, study.bound, study.scoring)],
            study.limits,
            study.repeats,
            self._machine,
            self._plan.saves_routings,
        )
        if earlier := self._store.earlier(key):
            self._references.recall(earlier)  # even if the row itself is to be done again
        if row := self._store.recall(key, identity):
            trial.note_stored(scenario, snapshot, row)
        else:
            row = identity | self._measured(trial, scenario, snapshot, key)
            self._store.add(key, row)
        trial.done.append(row)
        self._rows[scenario, snapshot, method.name] = row

    def _measured(self, trial: Trial, scenario: Scenario, snapshot: int, key: str) -> Row:
        references, study = self._references, trial.study
        case, outcome = trial.outcome(scenario, snapshot)
        row = make_row(self._instance, case, outcome, references.of(case, study))
        row |= self._gauge.of(snapshot)._asdict()
        if case.damage.links:
            row["intact_reference"] = references.of(case.before_failures(), study).value
        if self._plan.saves_routings and outcome.decision:
            routing, carried = carrying(case, outcome.decision)
            row["routing"] = file = f"routings/{key}.npz"
            write_routing(self._plan.out / file, Saved(routing, case.intact_demand, carried))
        gap = trial.method.config.get("gap")
        row |= {"gap": gap if isinstance(gap, int | float) else None}
        row |= {"load": scenario.load, "period": scenario.period}
        row |= {"key": key, "case": references.key(case)}
        return {name: value for name, value in row.items() if value is not None}

    def _save_curve(self, title: str, method: MethodSpec, curve: Sequence[Checkpoint]) -> None:
        if curve and "start" not in method.config:
            name = re.sub(r"[^\w.-]", "_", f"{title}.{method.name}")
            lines = [
                ",".join(Checkpoint._fields),
                *("{},{:.4g},{:.7g}".format(*at) for at in curve),
            ]
            write_text(self._plan.out / "training" / f"{name}.csv", "\n".join(lines) + "\n")


def _title(instance: Instance, scenario: Scenario) -> str:
    """Name what a method is prepared for."""
    parts = [instance.name, *[f"load{scenario.load or 0:.12g}"] * bool(scenario.load)]
    parts += [scenario.objective] * (scenario.objective != DEFAULT.name)
    return ".".join(parts + ["transfer"] * bool(scenario.trained_on))


def _points(study: Study, instance: Instance, cases: Cases) -> list[tuple[Scenario, int]]:
    traffic = instance.traffic
    count = min(snapshot_count(study.snapshots, instance.paths.n_paths), len(traffic.test))
    # Neighbours in a generated trace are much alike, and would understate the spread. A controller
    # in time must meet them all, though.
    is_spaced = study.sampled and not any(each.period for each in study.scenarios)
    spacing = min(traffic.memory, len(traffic.test) // count) if is_spaced else 1
    snapshots = [traffic.first + at * spacing for at in range(count)]
    draws = [each for scenario in study.scenarios for each in cases.draws(scenario)]
    points = list(itertools.product(draws, snapshots))
    if any(each.unseen for each in study.scenarios):
        points.sort(key=lambda point: point[1])  # or a method could remember what is to come
    return points
