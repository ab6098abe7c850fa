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
from experiments.folder.rows import Row, make_row, with_reference
from experiments.instances.loading import Instance, load_instance
from experiments.instances.scaling import at_load
from experiments.instances.scenarios import Cases
from experiments.measurement.budget import untried
from experiments.measurement.hardness import FIXED, Gauge
from experiments.measurement.isolation import Worker
from experiments.measurement.processes import fork_server
from experiments.measurement.references import References
from experiments.plan import MethodSpec, Plan, Scenario, Study, Topology, snapshot_count
from experiments.views.display import Display
from experiments.views.report import draw
from ssdo import AllPaths, SsdoError
from ssdo.objectives.catalogue import DEFAULT
from ssdo.runtime.storage import digest, write_text

Say = Callable[[str], None]


class MethodError(SsdoError):
    """The run is complete, but one of its methods gave nothing but errors."""


def run(plan: Plan, display: Display) -> None:
    began, instances = time.monotonic(), {}
    fork_server()  # It starts while the instances load.
    with contextlib.ExitStack() as held:
        with display.working() as step:
            for topology in dict.fromkeys(x for study in plan.studies for x in study.topologies):
                step(f"loading {topology.name}")
                instances[topology] = load_instance(topology, plan.seed)
                for notice in instances[topology].notices:
                    display.notice(notice)
            held.enter_context(locked(plan.out))
            record = describe(plan, instances.values())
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


def _measure_all(
    plan: Plan, instances: Mapping[Topology, Instance], store: Store, notify: Say, step: Say
) -> None:
    @cache
    def gauge(topology: Topology) -> Gauge:
        memory, is_shown = plan.studies[0].limits.memory, _runs_fixed_routing(plan, topology)
        return Gauge(instances[topology], memory, with_fixed=not is_shown)

    @cache
    def sweep(topology: Topology, load: float | None, objective: str) -> _Sweep:
        instance = instances[topology]
        return _Sweep(plan, instance, gauge(topology), load, objective, store, notify, step)

    for study in plan.studies:
        # A method is prepared for one load and one group size.
        kinds = dict.fromkeys((each.load, each.group_size) for each in study.scenarios)
        for topology, (load, size) in itertools.product(study.topologies, kinds):
            scenarios = tuple(x for x in study.scenarios if (x.load, x.group_size) == (load, size))
            sweep(topology, load, study.objective).run(replace(study, scenarios=scenarios))


def _runs_fixed_routing(plan: Plan, topology: Topology) -> bool:
    """Say whether rows of its own will show what a fixed routing loses on `topology`."""
    return any(
        topology in study.topologies and Scenario() in study.scenarios
        for study in plan.studies
        if any(method.name == FIXED for method in study.methods)
    )


class _Sweep:
    """The measurements on one instance, at one load and for one objective."""

    def __init__(
        self,
        plan: Plan,
        instance: Instance,
        gauge: Gauge,
        load: float | None,
        objective: str,
        store: Store,
        notify: Say,
        step: Say,
    ) -> None:
        self._title = instance.name + (f".load{load:.12g}" if load else "")
        self._title += f".{objective}" * (objective != DEFAULT.name)
        step(f"scaling {self._title}")
        instance = at_load(instance, load)
        self._plan, self._instance, self._store = plan, instance, store
        self._notify, self._step, self._doing = notify, step, ""
        self._cases, self._gauge = Cases(instance, plan.seed), gauge
        self._references = References(instance, plan.seed, notify)
        self._machine = machine_key()
        self._rows: dict[tuple[Scenario, int, str], Row] = {}
        self._missed: list[tuple[Scenario, int]] = []  # stored rows that the worker never made

    def run(self, study: Study) -> None:
        instance, traffic = self._instance, self._instance.traffic
        study = study.on_all_routes() if isinstance(instance.paths, AllPaths) else study
        count = min(snapshot_count(study.snapshots, instance.paths.n_paths), len(traffic.test))
        # Neighbours in a generated trace are much alike, and would understate the spread.
        spacing = min(traffic.memory, len(traffic.test) // count) if study.sampled else 1
        snapshots = [traffic.first + at * spacing for at in range(count)]
        points = [(each, snapshot) for each in study.scenarios for snapshot in snapshots]
        if any(each.unseen for each in study.scenarios):
            points.sort(key=lambda point: point[1])  # or a method could remember what is to come
        for scenario in study.scenarios:
            self._cases.make(scenario, traffic.first)  # a scenario that cannot be fails at once
        # The exact LPs go first, since their rows are the references.
        methods = [each for each in study.exact if each in study.methods]
        methods += [each for each in study.methods if each not in methods]
        for number, method in enumerate(methods, 1):
            self._doing = f"{study.name}, {self._title}: {method.name} ({number} of {len(methods)})"
            worker = Worker(
                method,
                instance,
                study.limits,
                self._plan.seed,
                self._notify,
                study.objective,
                study.scenarios[0].group_size,
            )
            with worker, contextlib.closing(self._references):
                done: list[Row] = []
                self._missed = []
                for scenario, snapshot in points:
                    done.append(self._row(study, method, worker, scenario, snapshot, done))
            self._save_curve(method, worker.training.curve)
        self._renew_references()

    def _renew_references(self) -> None:
        """Divide every row by its optimum, where an LP has found one since the row was made."""
        for point, row in self._rows.items():
            known = self._references.known(row["case"])
            if known and known.kind == "lp" != row.get("reference_kind"):
                self._rows[point] = with_reference(row, known)
                self._store.add(row["key"], self._rows[point])

    def _row(
        self,
        study: Study,
        method: MethodSpec,
        worker: Worker,
        scenario: Scenario,
        snapshot: int,
        done: list[Row],
    ) -> Row:
        instance, references, point = self._instance, self._references, (scenario, snapshot)
        identity: Row = {
            "topology": instance.name,
            "scenario": scenario.name,
            "snapshot": snapshot,
            "method": method.name,
            "seed": self._plan.seed,
        }
        key = digest(
            VERSION,
            instance.key,
            identity,
            method.key,
            study.limits,
            study.repeats,
            study.optimum and study.optimum.key,
            study.bound.key,
            self._machine,
        )
        if earlier := self._store.earlier(key):
            references.recall(earlier)  # even if the row itself is to be done again
        if row := self._store.recall(key, identity):
            if row["status"] == "timeout":  # the process was killed, and began afresh
                self._missed.clear()
            elif scenario.unseen or scenario.is_tracked:
                self._missed.append(point)
        else:
            case = self._cases.make(
                scenario, snapshot, follows := bool(method.config.get("follows"))
            )
            outcome = untried(study, scenario, done)
            if not outcome:
                doing = "routing" if worker.is_prepared else "preparing or training, then routing"
                self._step(f"{self._doing} is {doing} matrix {len(done) + 1}")
                missed, self._missed = self._missed, []
                if missed := [each for each in missed if scenario.unseen or each[0] == scenario]:
                    cases = (self._cases.make(*each, follows) for each in missed)
                    worker.catch_up(cases, study.limits.seconds)
                outcome = worker.measure(case, study.limits.seconds, study.repeats)
                if method in study.exact and not (
                    scenario.blind or scenario.unseen or scenario.group_size
                ):
                    references.learn(case, outcome, last_resort=method == study.optimum)
            self._step(f"{self._doing}: finding the reference for matrix {len(done) + 1}")
            row = identity | make_row(instance, case, outcome, references.of(case, study))
            row |= {k: v for k, v in self._gauge.of(snapshot)._asdict().items() if v is not None}
            if len(case.failed):
                row["intact_reference"] = references.of(case.before_failures(), study).value
            row |= {"load": scenario.load} if scenario.load else {}
            row |= {"gap": gap} if isinstance(gap := method.config.get("gap"), int | float) else {}
            row |= {"key": key, "case": references.key(case)}
            self._store.add(key, row)
        self._rows[scenario, snapshot, method.name] = row
        return row

    def _save_curve(self, method: MethodSpec, curve: Sequence[Checkpoint]) -> None:
        if curve and "start" not in method.config:
            name = re.sub(r"[^\w.-]", "_", f"{self._title}.{method.name}")
            lines = [
                ",".join(Checkpoint._fields),
                *("{},{:.4g},{:.7g}".format(*at) for at in curve),
            ]
            write_text(self._plan.out / "training" / f"{name}.csv", "\n".join(lines) + "\n")
