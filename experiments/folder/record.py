"""Describe a run: what was asked for, and the code, data and hardware that answered."""

import contextlib
import platform
import re
import subprocess
from collections.abc import Mapping
from datetime import UTC, datetime
from importlib import metadata
from pathlib import Path
from typing import Any

import ssdo
from baselines import Metric
from experiments.folder.overrides import override_columns
from experiments.instances.loading import Instance
from experiments.plan import Plan, Topology
from ssdo.problems.base import Objective
from ssdo.runtime.memory import total_memory
from ssdo.runtime.storage import digest
from ssdo.runtime.threads import core_count, thread_count

_PACKAGES = (
    "numpy",
    "scipy",
    "numba",
    "highspy",
    "pulp",
    "gurobipy",
    "ortools",
    "torch",
    "hydra-core",
    "topohub",
)


def describe(plan: Plan, instances: Mapping[Topology, Instance]) -> dict[str, Any]:
    versions = {"python": platform.python_version(), "ssdo": ssdo.__version__}
    for package in _PACKAGES:
        with contextlib.suppress(metadata.PackageNotFoundError):
            versions[package] = metadata.version(package)
    topologies = {each.name: each for study in plan.unseeded for each in study.topologies}
    method_keys = {each.name: each.key for study in plan.unseeded for each in study.methods}
    tested = dict.fromkeys(each for study in plan.studies for each in study.topologies)
    trained_on = (instances[x] for study in plan.studies for x in study.scenarios[0].trained_on)
    scorings = [study.scoring for study in plan.studies]
    gpus = sorted({each.gpu for study in plan.studies for each in study.methods} - {""})
    return {
        "experiment": plan.name,
        "arguments": list(plan.invocation.arguments),
        "overrides": list(plan.overrides),
        "swept": override_columns(plan.overrides, plan.invocation.swept),
        "started": datetime.now(UTC).isoformat(timespec="seconds"),
        "seed": plan.seed,
        "commit": commit(),
        "versions": versions,
        "hardware": hardware() | ({"gpu": ", ".join(gpus)} if gpus else {}),
        "lp_backend": plan.config["lp"]["backend"],
        "studies": [
            {
                "name": study.name,
                "view": study.view,
                "title": study.title,
                "show": list(study.show),
                "objective": study.objective,
                "topologies": [topology.name for topology in study.topologies],
                "scenarios": [scenario.name for scenario in study.scenarios],
                "methods": [method.name for method in study.methods],
                "snapshots": study.snapshots,
            }
            for study in plan.studies
        ],
        "topologies": {
            each.name: {
                "key": each.key,
                "family": digest(topologies.get(each.name, each.key), each.checksums),
                "paths_seconds": each.paths_seconds,
                "sha256": each.checksums,
            }
            for each in map(instances.__getitem__, tested)
        },
        "trained_on": {x.name: {"key": x.key, "sha256": x.checksums} for x in trained_on},
        "objectives": {each.objective.name: _described(each.objective) for each in scorings},
        "metrics": {each.name: _described(each) for each in scorings[0].metrics},
        "methods": {
            method.name: {
                "key": method.key,
                "family": method_keys.get(method.name, method.key),
                "label": method.label,
                "config": method.config,
            }
            for study in plan.studies
            for method in study.methods
        },
        "config": {key: value for key, value in plan.config.items() if key != "method"},
    }


def _described(quantity: Metric | Objective) -> dict[str, Any]:
    """Return what a report needs of it, so that one can be redrawn without the user's code."""
    flags = {key: bool(getattr(quantity, key, False)) for key in ("maximises", "may_drop")}
    return {"label": str(quantity.label), **flags}


def hardware() -> dict[str, Any]:
    processor = platform.processor() or platform.machine()
    with contextlib.suppress(OSError):
        if found := re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text()):
            processor = found[1]
    return {
        "processor": processor,
        "cores": core_count(),
        "threads": thread_count(),
        "memory_gb": round(total_memory() / 1e9),
        "system": f"{platform.system()} {platform.machine()}",
    }


def machine_key() -> str:
    """Return a key for what times depend on. Rows from two machines must not share a table."""
    found = hardware()
    return digest(found["processor"], found["system"], found["cores"], found["threads"])


def commit() -> str | None:
    """Return the checkout's commit, or the one that pip installed from, if either is known."""
    root = Path(__file__).parents[2]
    with contextlib.suppress(OSError, subprocess.SubprocessError):
        if (root / ".git").exists():
            command = ["git", "describe", "--always", "--dirty", "--abbrev=40", "--exclude=*"]
            return subprocess.check_output(command, cwd=root, text=True, timeout=10).strip()
    with contextlib.suppress(metadata.PackageNotFoundError):
        origin = metadata.distribution("ssdo").read_text("direct_url.json") or ""
        if found := re.search(r'"commit_id": "(\w+)"', origin):
            return found[1]
    return None
