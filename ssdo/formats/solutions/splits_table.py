"""Split ratios as CSV, for people."""

import csv
import io
from typing import IO

import numpy as np

from ssdo.arrays import FloatArray
from ssdo.formats.text.escaping import as_text
from ssdo.solution import Solution


class SplitsWriter:
    """Writes a row for each path that carries traffic."""

    def __init__(self, stream: IO[bytes]) -> None:
        self._stream = stream
        # Without a byte-order mark, Excel misreads accented names.
        stream.write("\ufeffsnapshot,source,destination,path,ratio,traffic\r\n".encode())

    def add(self, solution: Solution, snapshot: int, demand: FloatArray) -> None:
        network = solution.paths.network
        names = dict(zip(network.nodes, network.names, strict=True))
        for source, volumes in zip(network.nodes, demand, strict=True):
            text = io.StringIO()
            writer = csv.writer(text)
            for place in np.flatnonzero(volumes):
                target = network.nodes[place]
                for path, ratio in solution.splits(source, target).items():
                    cells = names[source], names[target], " > ".join(names[node] for node in path)
                    writer.writerow((snapshot, *map(as_text, cells), ratio, ratio * volumes[place]))
            self._stream.write(text.getvalue().encode())
