"""A row of `metrics.csv`: one method on one snapshot of one topology, under one scenario."""

import csv
import io
import json
import re
from collections.abc import Collection, Iterable, Sequence
from typing import Any, TypeAlias

import numpy as np

from experiments.instances.loading import Instance
from experiments.instances.scenarios import Case
from experiments.measurement.hardness import Hardness
from experiments.measurement.isolation import Outcome
from experiments.measurement.references import Reference
from ssdo import AllPaths, InputError
from ssdo.formats.text.escaping import as_text
from ssdo.problems.catalogue import DEFAULT

Row: TypeAlias = dict[str, Any]

IDENTITY = ("topology", "scenario", "snapshot", "draw", "method")
TEXT = (
    "topology",
    "traffic",
    "scenario",
    "method",
    "status",
    "reference_kind",
    "reason",
    "backend",
    "pattern",
    "history",
    "chosen",
    "training_stop",
    "objective",
    "rounding",
    "failed",
    "trained_on",
    "routing",
)
_BY_OBJECTIVE = ("objective", "score", "normalized_score", "upper_bound", "satisfied", "cut_share")
_INSTALLED = ("group_size", "rounding", "entries", "most_entries", "moved", "changed_pairs")
# A run folder need not have these.
OPTIONAL = (
    "gap",
    "training_steps",
    "chosen",
    "training_stop",
    "seed",
    "load",
    *_BY_OBJECTIVE,
    *_INSTALLED,
    "intact_reference",
    "subproblems",
    *Hardness._fields,
    *("draw", "failed", "trained_on", "period", "stale_share", "routing"),
)
COLUMNS = (
    "topology",
    "traffic",
    "scenario",
    "snapshot",
    "method",
    "status",
    "mlu",
    "reference",
    "reference_kind",
    "normalized_mlu",
    "seconds",
    "reason",
    "stretch",
    "lower_bound",
    "unroutable_share",
    "failed_links",
    "solver_seconds",
    "slowest_group_seconds",
    "backend",
    "time_limit",
    "prepare_seconds",
    "training_seconds",
    "peak_mb",
    "prepared_mb",
    "pattern",
    "nodes",
    "links",
    "paths",
    "paths_per_pair",
    "history",
    *OPTIONAL,
)
OWN_COLUMN = "[a-z][a-z0-9_-]*"
# The journal and the views add these.
_INTERNAL = ("key", "case", "is_weak", "is_unshared", "place", "variant", "rest", "percent")
_HISTORY_STEPS = 40  # equal parts of a solve's time, at the end of which its stored score is exact


def require_own_column(name: str, others: Collection[str]) -> None:
    """Raise InputError unless a metric or an answer may call a column `name`."""
    if not re.fullmatch(OWN_COLUMN, str(name)):
        raise InputError(f"a column cannot be called {name!r:.60}; use lower case, digits and _")
    if name in (*COLUMNS, *_INTERNAL, *others):
        raise InputError(f"the rows already have a column {name!r}; choose another name")


def make_row(instance: Instance, case: Case, outcome: Outcome, reference: Reference) -> Row:
    """Return every column but the row's identity. What does not apply is left out."""
    paths, score, answer = case.intact, outcome.score, outcome.answer
    row: Row = {
        "traffic": instance.traffic.kind,
        "objective": case.objective.name,
        "pattern": instance.traffic.pattern,
        "nodes": paths.network.n_nodes,
        "links": paths.network.n_links,
        "paths": paths.n_paths,
        "paths_per_pair": 0 if isinstance(paths, AllPaths) else paths.max_count,
        "failed_links": len(case.damage.links),
        "failed": case.damage.names(case.intact.network),
        "unroutable_share": case.unroutable,
        "status": outcome.status,
        "reason": " ".join(outcome.reason.encode(errors="replace").decode().split())[:400],
    }
    times = {"seconds": outcome.seconds, "time_limit": outcome.time_limit, **outcome.prepared}
    if score:
        row |= {**score._asdict(), "metrics": None, **score.metrics, **outcome.columns}
    if score and answer:
        for name in answer.columns:
            require_own_column(name, score.metrics)
        row |= {"backend": answer.backend, "history": _thinned(answer.history)}
        row |= {**answer.columns, "subproblems": answer.subproblems}
        times |= {
            "solver_seconds": answer.solver_seconds,
            "slowest_group_seconds": answer.slowest_group_seconds,
        }
    row |= {key: float(f"{x:.6g}") if isinstance(x, int | float) else x for key, x in times.items()}
    row = with_reference(row, reference)
    return {name: value for name, value in row.items() if value not in (None, "")}


def with_reference(row: Row, reference: Reference) -> Row:
    """Return `row` with its score, if it has one, divided by `reference`."""
    row = row | {"reference": reference.value, "reference_kind": reference.kind}
    if "score" in row and reference.value is not None and (reference.value or not row["score"]):
        row["normalized_score"] = row["score"] / reference.value if reference.value else 1.0
        if row["objective"] == DEFAULT.name:
            row["normalized_mlu"] = row["normalized_score"]
    return row


def _thinned(history: list[tuple[float, float]]) -> str:
    """Keep the first point, and the last before the end of each step of the time."""
    if not history:
        return ""
    times = [seconds for seconds, _ in history]
    ends = np.linspace(times[0], times[-1], _HISTORY_STEPS + 1)
    kept = np.union1d(0, np.searchsorted(times, ends, side="right") - 1)
    kept = kept if len(history) > _HISTORY_STEPS else np.arange(len(history))
    points = [[float(f"{history[at][0]:.5g}"), float(f"{history[at][1]:.7g}")] for at in kept]
    return json.dumps(points, separators=(",", ":"))


def as_csv(rows: Sequence[Row], swept: Iterable[str] = ()) -> str:
    own = (name for row in rows for name in row if name not in _INTERNAL)
    text, columns = io.StringIO(), dict.fromkeys((*COLUMNS, *swept, *own))
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(map(as_text, columns))
    for row in rows:
        cells = (row.get(name, "") for name in columns)
        writer.writerow(as_text(cell) if isinstance(cell, str) else cell for cell in cells)
    return text.getvalue()
