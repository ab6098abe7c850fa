"""The public data sets that come in layouts of their own: Meta's racks, Abilene's weeks and B4."""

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
