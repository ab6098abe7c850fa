"""Write split ratios as CSV, for people."""

import csv
import io
from collections.abc import Iterator
from itertools import islice
from typing import IO, Any

from ssdo.formats.solutions.routes import routed_pairs, routes_of
from ssdo.formats.text.escaping import as_text
from ssdo.model.demand_list import Demand, DemandList
from ssdo.paths.weights import Switch
from ssdo.solution import Solution

COLUMNS = ("snapshot", "source", "destination", "path", "ratio", "traffic")
JOINT = " > "  # between the nodes of a path
_ROWS_AT_ONCE = 2_000  # These are held as text.


class SplitsWriter:
    """Writes a row for each path that carries traffic.

    If demand `may_drop`, each row also has its pair's demand and what is admitted of it, and a pair
    that gets nothing has a row with no path. For a `switch`, idle pairs have rows too, and with a
    group size each row has its weight.
    """

    def __init__(
        self, stream: IO[bytes], may_drop: bool = False, switch: Switch | None = None
    ) -> None:
        self._stream, self._may_drop = stream, may_drop
        columns = ",".join(COLUMNS) + ",demand,admitted" * may_drop
        self._switch = switch
        columns += ",weight" * bool(switch and switch.group_size)
        # Without a byte-order mark, Excel misreads accented names.
        stream.write(f"\ufeff{columns}\r\n".encode())

    def add(self, solution: Solution, snapshot: int, demand: Demand) -> None:
        rows = (self._table_rows if self._switch else self._traffic_rows)(solution, demand)
        while batch := [(snapshot, *row) for row in islice(rows, _ROWS_AT_ONCE)]:
            text = io.StringIO()
            csv.writer(text).writerows(batch)
            self._stream.write(text.getvalue().encode())

    def _table_rows(self, solution: Solution, demand: Demand) -> Iterator[tuple[Any, ...]]:
        pairs = routed_pairs(solution)
        volumes = DemandList.of(demand).at(pairs).tolist()
        for volume, (_, routes) in zip(volumes, routes_of(solution, pairs), strict=True):
            for nodes, ratio, weight in routes:
                cells = map(as_text, (nodes[0], nodes[-1], JOINT.join(nodes)))
                yield *cells, ratio, ratio * volume, *([weight] if weight else [])

    def _traffic_rows(self, solution: Solution, demand: Demand) -> Iterator[tuple[Any, ...]]:
        network = solution.paths.network
        names = dict(zip(network.nodes, network.names, strict=True))
        listed = DemandList.of(demand)
        carried = DemandList.of(listed if solution.carried is None else solution.carried)
        columns = listed.pairs, listed.volumes, carried.at(listed.pairs)
        for pair, volume, sent in zip(*columns, strict=True):
            source, target = (network.nodes[end] for end in divmod(pair, network.n_nodes))
            rest = (volume, sent) * self._may_drop
            for path, ratio in (solution.splits(source, target) if sent else {(): 0.0}).items():
                cells = names[source], names[target], JOINT.join(names[node] for node in path)
                yield *map(as_text, cells), ratio, ratio * sent, *rest
