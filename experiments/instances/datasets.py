"""The public data sets in layouts of their own: Meta's racks, Abilene's weeks, B4 and coflows."""

import json
from pathlib import Path

import numpy as np

from ssdo import Network, Trace
from ssdo.arrays import FloatArray
from ssdo.formats.demands.reading import load_demands
from ssdo.formats.text.choices import Choices
from ssdo.formats.text.source import Source

RACKS = "parsimon/"
ABILENE_WEEKS = {"abilene/AbileneTM": "train", "abilene/AbileneTM2": "test"}
B4, B4_TRAFFIC, B4_PATHS = "teal/B4.json", "teal/B4-traffic", "teal/paths/B4.pkl"
B4_FIRST_TEST, B4_VALIDATION = 28, 8  # Teal's own split of its 36 matrices
COFLOW = "coflow/FB2010-1Hr-150-0.txt"
# A matrix sums 100 s, as the paper's do. One begins every 10 s, to give enough to train on.
COFLOW_STEPS, _COFLOW_STEP_MS = 10, 10_000
_ABILENE_TO_KBPS = 800 / 300 / 1000  # from hundreds of bytes in five minutes


def rack_matrix(file: Path) -> FloatArray:
    """Return the packets sampled between racks. The file pads its matrix to whole pods."""
    document = json.loads(Source(file).text())
    size = document["nr_racks"]
    matrix = np.array(document["matrix"]["inner"], np.float64)[:size, :size].copy()
    np.fill_diagonal(matrix, 0.0)
    return matrix


def abilene_week(file: Path, network: Network) -> Trace:
    """Return a week of matrices in kbit/s, the unit of the capacities."""
    counts, _ = load_demands(file, network, Choices())
    return Trace(len(counts), lambda time: counts[time] * _ABILENE_TO_KBPS)


def coflow_trace(file: Path) -> Trace:
    """Return the megabytes between racks of the shuffles that arrive in each window of time.

    The file does not say how a reducer's bytes divide among the mappers, so they do so evenly.
    """
    header, *shuffles = (line.split() for line in Source(file).text().splitlines())
    size, last = int(header[0]), max(int(shuffle[1]) for shuffle in shuffles)
    steps = np.zeros((last // _COFLOW_STEP_MS + 1, size, size))
    for _, arrival, count, *rest in shuffles:
        mappers = [int(rack) for rack in rest[: int(count)]]
        for reducer in rest[int(count) + 1 :]:
            rack, megabytes = reducer.split(":")
            share = float(megabytes) / len(mappers)
            np.add.at(steps[int(arrival) // _COFLOW_STEP_MS, :, int(rack)], mappers, share)
    steps[:, np.arange(size), np.arange(size)] = 0.0
    return Trace(len(steps) - COFLOW_STEPS + 1, lambda at: steps[at : at + COFLOW_STEPS].sum(0))
