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
    """Writes a row for each path that carries traffic.

    If demand `may_drop`, each row also has its pair's demand and what is admitted of it, and a pair
    that gets nothing has a row with no path.
    """

    def __init__(self, stream: IO[bytes], may_drop: bool = False) -> None:
        self._stream, self._may_drop = stream, may_drop
        columns = "snapshot,source,destination,path,ratio,traffic" + ",demand,admitted" * may_drop
        # Without a byte-order mark, Excel misreads accented names.
        stream.write(f"\ufeff{columns}\r\n".encode())

    def add(self, solution: Solution, snapshot: int, demand: Demand) -> None:
        network = solution.paths.network
        names = dict(zip(network.nodes, network.names, strict=True))
        listed = DemandList.of(demand)
        for low, high in spans(len(listed.pairs), len(listed.pairs) // _PAIRS_AT_ONCE):
            text = io.StringIO()
            writer = csv.writer(text)
            for pair, volume in zip(listed.pairs[low:high], listed.volumes[low:high], strict=True):
                source, target = (network.nodes[end] for end in divmod(pair, network.n_nodes))
                sent = volume if solution.admitted is None else solution.admitted.flat[pair]
                rest = (volume, sent) * self._may_drop
                for path, ratio in (solution.splits(source, target) if sent else {(): 0.0}).items():
                    cells = names[source], names[target], " > ".join(names[node] for node in path)
                    writer.writerow((snapshot, *map(as_text, cells), ratio, ratio * sent, *rest))
            self._stream.write(text.getvalue().encode())
