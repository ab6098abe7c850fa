"""Read a trace of demand matrices from a file or folder in any supported format."""

from collections.abc import Callable
from functools import lru_cache
from pathlib import Path
from typing import Any

from ssdo.formats.demands.conversion import Listed, converted
from ssdo.formats.demands.demand_table import read_demand_table
from ssdo.formats.demands.documents import read_json, read_sndlib
from ssdo.formats.demands.flattened import is_flattened, read_flattened
from ssdo.formats.demands.numpy_files import read_npy, read_npz
from ssdo.formats.demands.order import RowOrder
from ssdo.formats.demands.pickles import read_pickle
from ssdo.formats.demands.repetita import read_demand
from ssdo.formats.recognition import format_of, unreadable
from ssdo.formats.tables import TABLES, table_of
from ssdo.formats.text.account import Account, counted
from ssdo.formats.text.choices import Choices
from ssdo.formats.text.fields import require_values_found
from ssdo.formats.text.source import FileName, Source, natural_order
from ssdo.model.network import Network
from ssdo.model.trace import Trace
from ssdo.runtime.memory import require_memory

_SUFFIXES = (".hist", ".demands", ".npy", ".npz", ".pkl", ".pickle", ".csv", ".tsv")
_LAST_RESORTS = (".xml", ".xlsx", ".txt")  # folders hold such files for other reasons too
_READERS: dict[str, Callable[[Source, RowOrder], Listed]] = {
    "NumPy array": read_npy,
    "NumPy archive": read_npz,
    "pickle": read_pickle,
    "flattened matrices": read_flattened,
    "REPETITA": read_demand,
    "SNDlib": read_sndlib,
    "SNDlib XML": read_sndlib,
    "JSON": read_json,
}


def read_demands(
    file: FileName,
    network: Network,
    *,
    interval: float | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    **choices: Any,
) -> Trace:
    """Read demands in any format of docs/formats.md, gzipped or not.

    `trace[t]` is an n×n array in `network.nodes` order, in the unit of the capacities. A folder's
    files follow one another in the order of the numbers in their names. Timestamped records are
    summed over `interval` seconds. `choices` settle what the file leaves open, as the command's
    flags of the same names do: `demand_ends`, `demand_column`, `demand_unit`, `demand_rows`,
    `demand_ignore`, `demand_sheet`, `demand_model`, `nodes` (a file or a list), `names`,
    `similar_names`, `time_column`, `time_unit`, `date_order` and `combine`. `trace.account` says
    what was understood. Raises FileError, with the line and the cause, for a file whose meaning is
    not determined; a long trace is read as it is used, and raises when the fault is reached.
    """
    chosen = Choices(interval=interval, decimal=decimal, encoding=encoding, **choices)
    trace, account = load_demands(file, network, chosen)
    account.log()
    return trace


def load_demands(file: FileName, network: Network, choices: Choices) -> tuple[Trace, Account]:
    """As `read_demands`, for a caller that shows the account itself."""
    files, account = demand_files(file), Account()
    order = RowOrder(network, choices, account)
    parts = [_read(Source(files[0], choices, account), order)]
    is_single = account.format.startswith("SNDlib")  # of which a folder may hold 50,000

    @lru_cache(maxsize=1)
    def later(place: int) -> Trace:
        return _read(Source(files[place], choices, account), order)

    if is_single:
        parts.append(Trace(len(files) - 1, lambda time: later(time + 1).stored(0)))
    else:
        parts += map(later, range(1, len(files)))
    require_values_found(Source(file, choices, account))
    trace = Trace.joined(parts)
    account.file, account.size = str(file), counted(len(trace), "snapshot")
    account.size += f" from {len(files):,} files" * (len(files) > 1)
    order.note_if_unused()
    trace.account = str(account)
    return trace, account


def demand_files(file: FileName) -> list[FileName]:
    """Return `file`, or the demand files in that folder, or else those in its `test` folder."""
    folder = Path(file)
    if not folder.is_dir():
        return [file]
    held = [each for each in folder.iterdir() if not each.name.startswith((".", "~$"))]
    found = [each for each in held if Source(each).suffix in _SUFFIXES]
    if not found and (folder / "test").is_dir():
        return demand_files(folder / "test")
    numbered = [each for each in held if any(map(str.isdigit, each.name))]
    found = found or [each for each in numbered if Source(each).suffix in _LAST_RESORTS]
    if len(kinds := sorted({Source(each).suffix for each in found})) != 1:
        what = f"demand files of several kinds ({', '.join(kinds)})" if kinds else "no demand files"
        raise Source(file).error(None, f"the folder holds {what}; name a file")
    return [*sorted(found, key=natural_order)]


def _read(source: Source, order: RowOrder) -> Trace:
    kind, size = format_of(source), order.network.n_nodes
    if kind not in (*TABLES, "JSON", "SNDlib", "SNDlib XML"):  # These may list a few pairs.
        require_memory(16 * size**2, f"a demand matrix on {size:,} nodes")
    if kind == "CSV" and is_flattened(source, order):
        kind = source.account.format = "flattened matrices"
    if kind in TABLES:
        listed = read_demand_table(table_of(source, "demand"), order)
    elif kind in _READERS:
        listed = _READERS[kind](source, order)
    else:
        raise unreadable(source, "demands")
    return converted(source, listed, order.network)
