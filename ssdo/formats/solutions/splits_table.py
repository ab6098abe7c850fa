"""Split ratios as CSV, for people."""

import csv
import io
from typing import IO

from ssdo.demand_list import Demand, DemandList
from ssdo.formats.text.escaping import as_text
from ssdo.runtime.threads import spans
from ssdo.solution import Solution

_PAIRS_AT_ONCE = 1_000  # Their rows are held as text.


class SplitsWriter:
    """Writes a row for each path that carries traffic."""

    def __init__(self, stream: IO[bytes]) -> None:
        self._stream = stream
        # Without a byte-order mark, Excel misreads accented names.
        stream.write("\ufeffsnapshot,source,destination,path,ratio,traffic\r\n".encode())

    def add(self, solution: Solution, snapshot: int, demand: Demand) -> None:
        network = solution.paths.network
        names = dict(zip(network.nodes, network.names, strict=True))
        listed = DemandList.of(demand)
        for low, high in spans(len(listed.pairs), len(listed.pairs) // _PAIRS_AT_ONCE):
            text = io.StringIO()
            writer = csv.writer(text)
            for pair, volume in zip(listed.pairs[low:high], listed.volumes[low:high], strict=True):
                source, target = (network.nodes[end] for end in divmod(pair, network.n_nodes))
                for path, ratio in solution.splits(source, target).items():
                    cells = names[source], names[target], " > ".join(names[node] for node in path)
                    writer.writerow((snapshot, *map(as_text, cells), ratio, ratio * volume))
            self._stream.write(text.getvalue().encode())
