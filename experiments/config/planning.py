"""The runner's edge: turn Hydra's config into a Plan, and refuse what cannot run."""

import sys
from collections.abc import Sequence
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

from omegaconf import DictConfig, OmegaConf

from baselines.lp.backends.options import Options
from baselines.method import require_device
from experiments.config.catalogue import Catalogue
from experiments.config.keys import MethodKeys
from experiments.config.scenarios import scenarios_of
from experiments.config.scoring import scoring_of
from experiments.config.unread import SPLITTING, refuse_unread
from experiments.config.values import (
    build,
    is_amount,
    listed,
    plain,
    require,
    require_seed,
)
from experiments.plan import Invocation, Limits, Plan, Scenario, Study, Topology
from experiments.views.general import checked_items
from ssdo import InputError
from ssdo.problems.catalogue import DEFAULT, OBJECTIVES
from ssdo.runtime.storage import digest
from ssdo.solving.options import DEFAULT_SLACK

# The bound is on any split, whatever the user asks of SSDO+ as a method.
_NO_OPTIONS = dict.fromkeys(("prefer", "weight", "max_utilization", "group_size", "max_paths")) | {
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
    require_device(top["device"])
    for key in "save_routings", "dry_run":
        require(isinstance(top[key], bool), key, "true or false")
    studies = unseeded = _studies(top, Catalogue(config, folders, keys))
    if top["seed"]:  # a method's settings may refer to the seed
        under_zero: Any = OmegaConf.merge(config, {"seed": 0})
        unseeded = _studies(plain(under_zero), Catalogue(under_zero, folders, keys))
    out, _ = top.pop("out"), top.pop("dry_run")
    own_folder = f"{name}-{digest(top)[:8]}"
    folder = Path(str(out)) if out is not None and not job else Path(str(out or "runs"), own_folder)
    asked = top, tuple(overrides), invocation
    return Plan(name, studies, top["seed"], folder, *asked, unseeded, top["save_routings"])


def _studies(top: dict[str, Any], catalogue: Catalogue) -> tuple[Study, ...]:
    return _with_distinct_names(
        [_study(key, own, top, catalogue) for key, own in top["studies"].items()]
    )


def _study(name: str, own: dict[str, Any], top: dict[str, Any], catalogue: Catalogue) -> Study:
    def group(key: str) -> dict[str, Any]:
        parts = (each.get(key) or {} for each in (own, top))
        require(isinstance(top[key], dict), key, f"set by key, as in {key}.KEY=VALUE")
        return {name: value for part in parts for name, value in part.items() if value is not None}

    def setting(key: str, default: Any = None) -> Any:
        return next((each[key] for each in (top, own) if each.get(key) is not None), default)

    keys = [field.name for field in fields(Topology) if field.name != "name"]
    changes = {key: setting(key) for key in keys if setting(key) is not None}
    topologies = _topologies(setting("topology"), changes, catalogue)
    methods = [catalogue.method(str(each)) for each in listed(setting("methods"))]
    require(bool(topologies and methods), "each of topology and methods", "one name or more")
    snapshots = setting("snapshots", top["snapshots_by_size"])
    counts = snapshots.values() if isinstance(snapshots, dict) else [snapshots]
    require(all(isinstance(n, int) and n > 0 for n in counts), "snapshots", "one or more")
    limits = top["limits"] | own.get("limits", {})
    for key, value in limits.items():
        require(value is None or (is_amount(value) and value > 0), f"limits.{key}", "positive")
    metrics = [str(each) for each in listed(top["metrics"])]
    scoring = scoring_of(str(setting("objective", DEFAULT.name)), metrics)
    objective, is_ours = scoring.objective.name, scoring.objective in OBJECTIVES
    reference = setting("reference", "lp")
    require(reference in ("lp", "bound"), "reference", "lp or bound")
    # Only an exact LP-all gives an optimum. Where the user has named Gurobi, it finds them all.
    gurobi, lps = top["lp"]["backend"] == "gurobi", [catalogue.method("lp-lazy")]
    if gurobi or not lps[0].is_exact_lp or any(each.name == "lp-all" for each in methods):
        lps.insert(0, catalogue.method("lp-all"))
    exact = tuple(each for each in lps if each.is_exact_lp and reference == "lp" and is_ours)
    optimum = next(iter(exact if gurobi else exact[::-1]), None)
    edge_lp = catalogue.method("lp-edge")
    base = Scenario(objective=objective, trained_on=_trained_on(group("train"), changes, catalogue))
    # What the YAML shows is chosen for its own objective.
    is_its_own = setting("objective", DEFAULT.name) == own.get("objective", DEFAULT.name)
    show = listed(setting("show") if is_its_own else top["show"])
    return Study(
        name,
        own.get("view", name),
        tuple(topologies),
        scenarios_of(group("scenario"), base, scoring.objective),
        tuple(methods),
        snapshots,
        build(Limits, limits, "limits"),
        optimum,
        catalogue.method("ssdo-plus", **_NO_OPTIONS | top["bound"]) if is_ours else None,
        own.get("repeats", 1),
        exact,
        sampled=top["snapshots"] is None,
        edge_lp=edge_lp
        if edge_lp.is_exact_lp and reference == "lp" and objective == DEFAULT.name
        else None,
        title=own.get("title"),
        show=checked_items(show),
        scoring=scoring,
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


def _trained_on(
    given: dict[str, Any], tested: dict[str, Any], catalogue: Catalogue
) -> tuple[Topology, ...]:
    """They have their own keys, but split a trace as the `tested` do, so that none overlaps."""
    own = {key: value for key, value in given.items() if key != "topology"}
    require(
        bool(given.get("topology") or not own), "train.topology", "set, if other keys of train are"
    )
    shared = {key: tested[key] for key in SPLITTING if key in tested}
    tag = " ".join(f"{key}={value}" for key, value in own.items())
    found = _topologies(given.get("topology"), own | shared, catalogue)
    return tuple(replace(each, name=f"{each.name} [{tag}]") if tag else each for each in found)


def _topologies(given: Any, changes: dict[str, Any], catalogue: Catalogue) -> list[Topology]:
    names = [each for name in listed(given) for each in catalogue.suite(str(name))]
    topologies = [catalogue.topology(each, changes) for each in dict.fromkeys(names)]
    if len({topology.name for topology in topologies}) < len(topologies):
        raise InputError("two topologies have the same name; rename one of the files")
    return topologies
