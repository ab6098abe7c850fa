"""Find the objective and the metrics that a run names, which may be classes of the user's."""

import re
from collections.abc import Sequence
from importlib import import_module
from typing import Any

from baselines import Metric
from baselines.sources import sources_of
from experiments.folder.rows import require_own_column
from experiments.measurement.evaluator import users_code
from experiments.plan import Scoring
from ssdo import InputError
from ssdo.problems.base import Objective
from ssdo.problems.catalogue import OBJECTIVES, objective_named


def scoring_of(objective: str, metrics: Sequence[str]) -> Scoring:
    """A name with a dot in it is that of a class, after its module."""
    own = [objective] * ("." in objective)
    wanted = _built(objective, Objective) if own else objective_named(objective.lower())
    if own and wanted.name in (each.name for each in OBJECTIVES):
        raise InputError(f"{objective} has the name of our objective {wanted.name}; choose another")
    measures = tuple(_built(name, Metric) for name in metrics)
    for at, each in enumerate(measures):
        require_own_column(each.name, [other.name for other in measures[:at]])
    names = [*own, *metrics]
    return Scoring(wanted, measures, f"{names}{sources_of(names).key}" if names else "")


def _built(target: str, kind: type) -> Any:
    module, _, name = target.rpartition(".")
    if not module:
        raise InputError(f"{target} names no module; write it as MODULE.{name}")
    with users_code(f"{target} cannot be loaded", "check its name, its code and --config-dir"):
        found = getattr(import_module(module), name)()
    if kind not in type(found).__mro__:
        raise InputError(f"{target} must derive from {kind.__module__}.{kind.__name__}")
    if not re.fullmatch("[a-z][a-z0-9_-]*", str(getattr(found, "name", ""))):
        raise InputError(f"{target} needs a name in lower case, as in name = 'my_figure'")
    found.label = getattr(found, "label", found.name)
    return found
