"""Measure each reader's time and memory, and their growth with ten times the links or the pairs.

The networks are random, with 300 nodes and about 1,200 cables, and the demands are synthetic, among
100 nodes. Times are the least of three, and memory is the most that Python allocates.
"""

import logging
import tempfile
import time
import tracemalloc
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

import ssdo
from tests.ssdo.formats.writers import DEMAND_WRITERS, NETWORK_WRITERS, File, random_instance

NETWORKS = (
    *("link table", "workbook", "node-link", "GraphML", "GML", "GEXF", "DOT", "edge list"),
    *("SNDlib", "SNDlib XML", "pyNTM", "ns-3", "Rocketfuel"),
)
DEMANDS = (
    "list",
    "dates",
    "pair columns",
    "workbook",
    "edge list",
    "TopoHub",
    "SNDlib",
    "SNDlib XML",
)
NETWORK_SIZES, DEMAND_SIZES = (300, 3000), (100, 316)  # nodes: ten times the links, or the pairs
_REPEATS = 3


def measured(read: Callable[[], object]) -> tuple[float, float]:
    """Return the least seconds of a few calls, and the most bytes that one more allocates."""
    times = []
    for _ in range(_REPEATS):
        began = time.perf_counter()
        read()
        times.append(time.perf_counter() - began)
    tracemalloc.start()
    read()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return min(times), peak


def saved(file: File, folder: Path) -> Path:
    content = file.content
    if isinstance(content, list):
        content = "".join(",".join(map(str, row)) + "\n" for row in content)
    (folder / file.name).write_bytes(content.encode() if isinstance(content, str) else content)
    return folder / file.name


def network_figures(kind: str, size: int, folder: Path) -> tuple[float, ...]:
    it = random_instance(0, size, degree=6, pairs=size)
    cables = [(a, b, 0.5) for a, b, _ in it.cables]
    file = NETWORK_WRITERS[kind](it._replace(cables=cables, random=np.random.default_rng(0)))
    path = saved(file, folder)
    return path.stat().st_size, *measured(partial(ssdo.read_network, path, **file.choices))


def demand_figures(kind: str, size: int, folder: Path) -> tuple[float, ...]:
    it = random_instance(0, size)
    # The same seed for both sizes, so that each gets the same spelling.
    file = DEMAND_WRITERS[kind](it._replace(random=np.random.default_rng(0)))
    path, network = saved(file, folder), ssdo.Network.from_matrix(it.capacity)
    return path.stat().st_size, *measured(
        lambda: [*ssdo.read_demands(path, network, **file.choices)]
    )


def main() -> None:
    logging.disable(logging.WARNING)
    print("| file | kB | ms | MB | larger: size | time | memory |\n|---|--:|--:|--:|--:|--:|--:|")
    groups = (
        ("network", NETWORKS, network_figures, NETWORK_SIZES),
        ("demands", DEMANDS, demand_figures, DEMAND_SIZES),
    )
    with tempfile.TemporaryDirectory() as folder:
        for group, kinds, figures, sizes in groups:
            for kind in kinds:
                usual, large = (np.array(figures(kind, size, Path(folder))) for size in sizes)
                cells = "{:,.0f} | {:,.0f} | {:.1f}".format(*usual * (1e-3, 1e3, 1e-6))
                ratios = " | ".join(f"{ratio:.1f}×" for ratio in large / usual)
                print(f"| {group}: {kind} | {cells} | {ratios} |", flush=True)


if __name__ == "__main__":
    main()
