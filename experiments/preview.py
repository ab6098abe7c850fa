"""A dry run: what a plan would measure and download, and roughly how long it would take.

The time is scaled from that of earlier runs, which `timings.csv` sums up. To write that file again:
`python -m experiments.preview results`.
"""

import argparse
import sys
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from experiments.folder import RECORD, read_rows
from experiments.instances import public_data
from experiments.instances.changes import cables_of
from experiments.instances.loading import load_instance, public_names
from experiments.plan import EACH, Plan, Study, Topology, snapshot_count
from ssdo.formats.text.escaping import printable

TIMINGS = Path(__file__).with_name("timings.csv")
_SECONDS_A_ROW, _SECONDS_A_PATH, _MOST_PATHS = 0.003, 1.5e-7, 4e6  # to make, send and score a case
_SECONDS_TO_START = 0.5  # a method's process


class _Size(NamedTuple):
    paths: int
    cables: int
    snapshots: int


def preview(plan: Plan) -> Iterator[str]:
    """Yield lines. Nothing is downloaded, and no run folder is made."""
    timings, downloads, sizes = pd.read_csv(TIMINGS), dict[str, str](), {}
    for topology in plan.topologies:
        own = [x for name in public_names(topology) for x in public_data.missing(name).items()]
        downloads |= own
        size = _known_size(topology, timings) if own else _loaded_size(topology, plan.seed)
        sizes[topology] = size
    total, untimed, prepared = 0.0, set[str](), set[object]()
    for study in plan.studies:
        costs = list(_costs(study, sizes, timings, prepared))
        rows, seconds = sum(count for _, count, _ in costs), sum(time for _, _, time in costs)
        total, untimed = total + seconds, untimed | {name for name, _, time in costs if not time}
        yield printable(f"{study.name}: {rows:,} rows, about {_rough(seconds)}")
        for kind in "topologies", "scenarios", "methods":
            yield printable(f"  {kind}: {'; '.join(each.name for each in getattr(study, kind))}")
    yield f"Downloads: {len(downloads) or 'none'}"
    yield from (f"  {name} from {address}" for name, address in downloads.items())
    yield f"In all, about {_rough(total)} on 2 cores, if no row or model is stored yet."
    if untimed:
        yield printable(f"That leaves out what has never been timed: {', '.join(sorted(untimed))}.")
    yield printable(f"The run folder would be {plan.out}.")


def _loaded_size(topology: Topology, seed: int) -> _Size:
    instance = load_instance(topology, seed)
    cables = len(cables_of(instance.network))
    return _Size(instance.paths.n_paths, cables, len(instance.traffic.test))


def _known_size(topology: Topology, timings: pd.DataFrame) -> _Size | None:
    """A trace is taken to be as long as the run needs."""
    own = timings[timings["topology"] == topology.name]
    paths, links, snapshots = own[["paths", "links", "snapshots"]].max().fillna(0).astype(int)
    return _Size(paths, links // 2, 1 if snapshots == 1 else sys.maxsize) if paths else None


def _costs(
    study: Study,
    sizes: Mapping[Topology, _Size | None],
    timings: pd.DataFrame,
    prepared: set[object],
) -> Iterator[tuple[str, int, float]]:
    """Yield each method or topology with its rows and seconds, which are zero if unknown.

    What has been `prepared` on the same networks before is taken to come from the cache.
    """
    for topology in study.topologies:
        if not (size := sizes[topology]):
            yield topology.name, 0, 0.0
            continue
        cases = min(snapshot_count(study.snapshots, size.paths), size.snapshots)
        cases *= sum(size.cables if each.pick == EACH else each.draws for each in study.scenarios)
        sources = study.scenarios[0].trained_on or (topology,)
        overhead = _SECONDS_A_ROW + _SECONDS_A_PATH * min(size.paths, _MOST_PATHS)
        for method in study.methods:
            if not len(own := timings[timings["method"] == method.name.partition("@")[0]]):
                yield method.name, cases, 0.0
                continue
            each = min(_scaled(own, "seconds", size.paths), study.limits.seconds or np.inf)
            once = _SECONDS_TO_START
            if (key := (method.name, sources)) not in prepared:
                paths = sum(each.paths for each in map(sizes.get, sources) if each)
                once += _scaled(own, "prepare_seconds", paths or size.paths)
                prepared.add(key)
            yield method.name, cases, once + cases * (each * study.repeats + overhead)


def _scaled(timings: pd.DataFrame, column: str, paths: int) -> float:
    """Go by the instances that are nearest in size, and in proportion beyond the largest."""
    known = timings.groupby("paths")[column].mean()
    within = np.interp(np.log(paths), np.log(known.index.to_numpy(float)), known.to_numpy())
    return float(within) * max(paths / known.index[-1], 1)


def _rough(seconds: float) -> str:
    scale, unit = (3600, "h") if seconds > 5400 else (60, "min") if seconds > 90 else (1, "s")
    return f"{float(f'{seconds / scale:.2g}'):,g} {unit}"


def timings_of(rows: pd.DataFrame) -> pd.DataFrame:
    rows = rows[rows["status"] != "unavailable"].assign(
        method=rows["method"].str.partition("@")[0],
        seconds=rows["seconds"].fillna(rows["time_limit"]),
        prepare_seconds=rows[["prepare_seconds", "training_seconds"]].max(axis=1),
    )
    columns = {"links": "max", "snapshot": "nunique", "seconds": "mean", "prepare_seconds": "max"}
    table = rows.groupby(["topology", "paths", "method"]).agg(columns).fillna(0).reset_index()
    return table.rename(columns={"snapshot": "snapshots"})


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="the runs in and under it count")
    records = sorted(parser.parse_args().folder.rglob(RECORD))
    every = pd.concat([read_rows(each.parent) for each in records], ignore_index=True)
    timings_of(every).to_csv(TIMINGS, index=False, float_format="%.2g")
