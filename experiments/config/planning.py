"""The runner's edge: turn Hydra's config into a Plan, and refuse what cannot run."""

import itertools
import sys
from collections.abc import Sequence
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

from omegaconf import DictConfig, OmegaConf

from baselines.lp.backends.options import Options
from baselines.rounding import RULES
from experiments.config.catalogue import Catalogue
from experiments.config.keys import MethodKeys
from experiments.config.unread import refuse_unread
from experiments.config.values import (
    build,
    is_amount,
    listed,
    plain,
    require,
    require_seed,
    unknown,
)
from experiments.plan import Invocation, Limits, Plan, Scenario, Study, Topology
from experiments.views.general import ITEMS
from ssdo import InputError
from ssdo.objectives.catalogue import DEFAULT, objective_named
from ssdo.paths.weights import LARGEST_GROUP
from ssdo.runtime.storage import digest
from ssdo.wishes import DEFAULT_SLACK

# The bound is on any split, whatever the user asks of SSDO+ as a method.
_NO_WISHES = dict.fromkeys(("prefer", "weight", "max_utilization", "group_size", "max_paths")) | {
    "slack": DEFAULT_SLACK
}


def make_plan(
    config: DictConfig,
    name: str,
    folders: Sequence[Path],
    overrides: Sequence[str],
    job: bool,
    invocation: Invocation | None = None,
) -> Plan:
    """Return the plan of experiment `name`. A `job` of a multirun gets a folder of its own."""
    sys.path.extend(str(folder) for folder in folders if str(folder) not in sys.path)
    invocation, keys = invocation or Invocation(tuple(overrides)), MethodKeys()
    refuse_unread(config, Catalogue(config, folders, keys), folders, invocation.arguments)
    top = plain(config)
    require_seed(top["seed"], "seed")
    build(Options, top["lp"], "lp")
    studies = unseeded = _studies(top, Catalogue(config, folders, keys))
    if top["seed"]:  # a method's settings may refer to the seed
        under_zero: Any = OmegaConf.merge(config, {"seed": 0})
        unseeded = _studies(plain(under_zero), Catalogue(under_zero, folders, keys))
    out = top.pop("out")
    own_folder = f"{name}-{digest(top)[:8]}"
    folder = Path(str(out)) if out is not None and not job else Path(str(out or "runs"), own_folder)
    return Plan(name, studies, top["seed"], folder, top, tuple(overrides), invocation, unseeded)


def _studies(top: dict[str, Any], catalogue: Catalogue) -> tuple[Study, ...]:
    return _with_distinct_names(
        [_study(key, own, top, catalogue) for key, own in top["studies"].items()]
    )


def _study(name: str, own: dict[str, Any], top: dict[str, Any], catalogue: Catalogue) -> Study:
    def setting(key: str, default: Any = None) -> Any:
        return next((each[key] for each in (top, own) if each.get(key) is not None), default)

    keys = [field.name for field in fields(Topology) if field.name != "name"]
    changes = {key: setting(key) for key in keys if setting(key) is not None}
    names = [each for given in listed(setting("topology")) for each in catalogue.suite(str(given))]
    topologies = [catalogue.topology(each, changes) for each in dict.fromkeys(names)]
    if len({topology.name for topology in topologies}) < len(topologies):
        raise InputError("two topologies have the same name; rename one of the files")
    methods = [catalogue.method(str(each)) for each in listed(setting("methods"))]
    require(bool(topologies and methods), "each of topology and methods", "one name or more")
    snapshots = setting("snapshots", top["snapshots_by_size"])
    counts = snapshots.values() if isinstance(snapshots, dict) else [snapshots]
    require(all(isinstance(n, int) and n > 0 for n in counts), "snapshots", "one or more")
    limits = top["limits"] | own.get("limits", {})
    for key, value in limits.items():
        require(value is None or (is_amount(value) and value > 0), f"limits.{key}", "positive")
    objective = objective_named(str(setting("objective", DEFAULT.name)).lower()).name
    reference = setting("reference", "lp")
    require(reference in ("lp", "bound"), "reference", "lp or bound")
    # Only an exact LP-all gives an optimum. Where the user has named Gurobi, it finds them all.
    gurobi, lps = top["lp"]["backend"] == "gurobi", [catalogue.method("lp-lazy")]
    if gurobi or not lps[0].is_exact_lp or any(each.name == "lp-all" for each in methods):
        lps.insert(0, catalogue.method("lp-all"))
    exact = tuple(each for each in lps if each.is_exact_lp and reference == "lp")
    optimum = next(iter(exact if gurobi else exact[::-1]), None)
    edge_lp = catalogue.method("lp-edge")
    chosen = {key: value for key, value in top["scenario"].items() if value is not None}
    # What the YAML shows is chosen for its own objective.
    show = listed(own.get("show")) if objective == own.get("objective", DEFAULT.name) else []
    if strange := [item for item in show if item not in [*ITEMS]]:
        raise unknown("table or figure called", str(strange[0]), ITEMS)
    return Study(
        name,
        own.get("view", name),
        tuple(topologies),
        _scenarios(own.get("scenario", {}) | chosen, objective),
        tuple(methods),
        snapshots,
        build(Limits, limits, "limits"),
        optimum,
        catalogue.method("ssdo-plus", **_NO_WISHES | top["bound"]),
        own.get("repeats", 1),
        exact,
        sampled=top["snapshots"] is None,
        edge_lp=edge_lp
        if edge_lp.is_exact_lp and reference == "lp" and objective == DEFAULT.name
        else None,
        title=own.get("title"),
        show=tuple(show),
    )


def _with_distinct_names(studies: Sequence[Study]) -> tuple[Study, ...]:
    """Rows are known by name, so a topology that a later study sets up otherwise gains its name."""
    first: dict[str, Topology] = {}

    def named(topology: Topology, study: Study) -> Topology:
        same = first.setdefault(topology.name, topology) == topology
        return topology if same else replace(topology, name=f"{topology.name} [{study.name}]")

    return tuple(
        replace(study, topologies=tuple(named(each, study) for each in study.topologies))
        for study in studies
    )


def _scenarios(chosen: dict[str, Any], objective: str) -> tuple[Scenario, ...]:
    picks = listed(chosen.get("pick", "random"))
    failures, factors = (listed(chosen.get(key, 0)) for key in ("failures", "fluctuation"))
    require(
        all(pick in ("random", "busiest") for pick in picks), "scenario.pick", "random or busiest"
    )
    require(all(map(is_amount, factors)), "scenario.fluctuation", "zero or more")
    whole = all(is_amount(count) and (count < 1 or count == int(count)) for count in failures)
    require(whole, "scenario.failures", "a count of links, or a share below one")
    both, unseen = bool(chosen.get("both_ways")), chosen.get("unseen", False)
    require(isinstance(unseen, bool), "scenario.unseen", "true or false")
    blind, loads = listed(chosen.get("blind", False)), listed(chosen.get("load")) or [None]
    require(all(isinstance(each, bool) for each in blind), "scenario.blind", "true or false")
    positive = all(each is None or (is_amount(each) and each > 0) for each in loads)
    require(positive, "scenario.load", "an MLU above zero")
    combined = (
        Scenario(count, pick, both, factor, unseen, hidden, load, objective)
        if count
        else Scenario(fluctuation=factor, unseen=unseen, load=load, objective=objective)
        for load, factor, hidden, pick, count in itertools.product(
            loads, factors, blind, picks, failures
        )
    )
    sizes = listed(chosen.get("group_size")) or [None]
    rules = listed(chosen.get("rounding", "nearest"))
    is_whole = all(
        each is None or (type(each) is int and 0 < each <= LARGEST_GROUP) for each in sizes
    )
    require(is_whole, "scenario.group_size", f"a whole number from 1 to {LARGEST_GROUP:,}")
    require(all(each in [*RULES] for each in rules), "scenario.rounding", " or ".join(RULES))
    require(
        any(sizes) or "rounding" not in chosen,
        "scenario.group_size",
        "set, if scenario.rounding is",
    )
    require(
        isinstance(in_order := chosen.get("in_order", False), bool),
        "scenario.in_order",
        "true or false",
    )
    if (in_order or any(sizes)) and objective_named(objective).may_drop:
        raise InputError(
            f"scenario.group_size and scenario.in_order serve the objective {DEFAULT.name}; "
            "leave them out"
        )
    fitted = (
        replace(each, group_size=size, rounding=rule) if size else replace(each, in_order=in_order)
        for each, size, rule in itertools.product(combined, sizes, rules)
    )
    return tuple(dict.fromkeys(fitted))
