"""The demands in a file that may hold the network too: SNDlib's, and TopoHub's JSON."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from ssdo.arrays import FloatArray
from ssdo.errors import InputError
from ssdo.formats.demands.conversion import Listed
from ssdo.formats.demands.demand_table import read_demand_table
from ssdo.formats.demands.numpy_files import array_trace
from ssdo.formats.demands.order import RowOrder
from ssdo.formats.names import NodeNames
from ssdo.formats.sndlib import Demand, read_document
from ssdo.formats.text.amounts import Amounts, bare_demand
from ssdo.formats.text.documents import lowered, parse_json
from ssdo.formats.text.headings import role_of
from ssdo.formats.text.numerals import Numerals
from ssdo.formats.text.source import Source
from ssdo.formats.text.table import Table, as_cell
from ssdo.model.demand import summed_by_pair
from ssdo.model.origin import Unit

_EXAMPLE = '{"A": {"B": 20}}'
# Among fewer demands, a pair is often not listed both ways by chance. SNDlib's fewest are 22.
_TELLING_COUNT = 20
_KNOWN = ("demands", "nodes", "num_time_slots")
_VALUES = ("v", "values", "volumes", "rates", "series", "bandwidth")


def is_undirected(matrix: FloatArray) -> bool:
    """Say whether a matrix is triangular, which is SNDlib's mark of demands that go both ways."""
    listed, size = matrix > 0, len(matrix)
    np.fill_diagonal(listed, False)
    enough = max(min(_TELLING_COUNT, size * (size - 1) // 2), 3)
    return int(listed.sum()) >= enough and not (listed & listed.T).any()


def read_sndlib(source: Source, order: RowOrder) -> Listed:
    document = read_document(source)
    if document.links and not document.demands:
        raise source.error(None, "this SNDlib network lists no demands; give a dynamic matrix")
    if document.limits_paths:
        source.account.leave_out("hop limits and admissible paths")
    names = NodeNames(order.network, source)
    listed = _summed(source, names, order, document.demands, document.unit)
    return _with_model(source, listed) if document.links else listed


def read_json(source: Source, order: RowOrder, is_strict: bool = False) -> Listed:
    """Read `demands` as {source: {target: demand}}, as a list of objects, or as a matrix.

    The other keys beside it are left out or, if it `is_strict`, refused.
    """
    document = parse_json(source, source.text())
    top = lowered(document)
    demands = (top | lowered(top.get("graph"))).get("demands", document)
    is_network = bool(top.keys() & {"nodes", "links", "edges"})
    if demands is None or (is_network and (demands is document or not demands)):
        raise source.error(None, "this JSON has no 'demands'; give a file of demands")
    if demands is not document and (others := [key for key in top if key not in _KNOWN]):
        if is_strict:
            raise source.error(None, f"the key {others[0]!r:.40} is unknown; give only 'demands'")
        source.account.spare |= {key: f"{key!r:.40}" for key in others if not is_network}
    if demands in ([], {}):
        return Listed.single(np.zeros((order.network.n_nodes,) * 2), None, False)
    if isinstance(demands, list) and all(isinstance(entry, dict) for entry in demands):
        records = [(0, each) for each in _by_slot(source, demands, top.get("num_time_slots"))]
        return read_demand_table(Table.of_records(source, records), order)
    if isinstance(demands, list):
        with source.damage_reported("matrix of numbers"):
            return Listed(array_trace(source, np.array(demands, np.float64), order))
    if not isinstance(demands, dict) or not all(isinstance(row, dict) for row in demands.values()):
        rows = demands.items() if isinstance(demands, dict) else ()
        odd = next((f" under {key!r:.40}" for key, row in rows if not isinstance(row, dict)), "")
        raise source.error(None, f"the demands{odd} are not like {_EXAMPLE}; write them so")
    names = NodeNames(order.network, source)
    name = _names_of_ids(top.get("nodes"), names)
    for idle in (name.get(start, start) for start, row in demands.items() if not row):
        names.distinct([(None, str(idle))])  # which refuses a key that is no node
    entries = [
        Demand(0, str(name.get(start, start)), name.get(end, end), "1", as_cell(value))
        for start, row in demands.items()
        for end, value in row.items()
    ]
    listed = _summed(source, names, order, entries, None)
    return _with_model(source, listed) if "graph" in top else listed


def _by_slot(source: Source, demands: list[dict[str, Any]], count: Any) -> list[dict[str, Any]]:
    """Return a record for each time slot, if each demand has a list of values.

    The ROADEF 2026 challenge calls the ends `s` and `t`, and the list `v`.
    """
    amounts = [key for key in demands[0] if role_of(key) == "demand" or key.lower() in _VALUES]
    named = [
        key for key in demands[0] if key.lower() == (source.choices.demand_column or "").lower()
    ]
    if len(keys := named or amounts) != 1 or not isinstance(demands[0][key := keys[0]], list):
        return demands
    count = count if isinstance(count, int) else len(demands[0][key])
    names = {} if named or role_of(key) == "demand" else {key: "demand"}
    if {"s", "t"} <= demands[0].keys() and not source.choices.demand_ends:
        names |= {"s": "source", "t": "target"}
    records: list[dict[str, Any]] = []
    for number, demand in enumerate(demands, 1):
        if not isinstance(values := demand.get(key), list) or len(values) != count:
            cause = f"demand {number:,} does not have {count:,} values in {key!r:.40}"
            raise source.error(None, f"{cause}; give one for each time slot")
        fields = {names.get(name, name): each for name, each in demand.items()}
        records += (
            fields | {names.get(key, key): value, "snapshot": slot}
            for slot, value in enumerate(values)
        )
    return records


def _names_of_ids(nodes: Any, names: NodeNames) -> dict[str, str]:
    """TopoHub's demands use its ids. A network from another file may know only the names."""
    fields = [*map(lowered, nodes)] if isinstance(nodes, list) else []
    labels = {as_cell(each.get("id")): as_cell(each.get("name")) for each in fields}
    is_named = all(labels.values()) and len({*labels.values()}) == len(labels)
    by_label = is_named and all(label in names for label in labels.values())
    if labels:
        names.system = names.system or ("labels" if by_label else "ids")
    return labels if by_label and names.system == "labels" else {}


def _summed(
    source: Source, names: NodeNames, order: RowOrder, demands: Iterable[Demand], unit: Unit | None
) -> Listed:
    names.mentions = lambda: (end for each in demands for end in (each.source, each.target))
    amounts = Amounts("demand", source.choices.demand_unit, unit)
    numerals = Numerals(source.choices.decimal, lambda: (each.value for each in demands))
    size, pairs, volumes = order.network.n_nodes, [], []
    for demand in demands:
        try:
            pairs.append(names.position(demand.source) * size + names.position(demand.target))
            each = bare_demand(demand.routing_unit, numerals)
            volumes.append(each * amounts.read(demand.value, numerals))
        except InputError as error:
            raise source.error(demand.line, error) from None
        if each != 1:
            source.account.state("each value times its routing unit")
    matrix = summed_by_pair(size, np.array(pairs, np.int64), np.array(volumes))
    return Listed.single(matrix, amounts.unit, amounts.spelled)


def _with_model(source: Source, listed: Listed) -> Listed:
    """SNDlib keeps the direction of demands in a model file, so the matrix's shape has to tell."""
    source.account.is_generated = True
    both_ways = is_undirected(listed.trace[0])
    if both_ways and not source.choices.demand_model:
        source.account.assume(
            "each pair is listed once, as in SNDlib's undirected model, so each demand is routed "
            "both ways (--demand-model directed)"
        )
    elif not source.choices.demand_model:
        source.account.assume("each demand is routed one way (--demand-model undirected)")
    return listed._replace(both_ways=both_ways)
