"""Read split ratios: those of a solution file, or a table with a row for each path."""

from collections.abc import Callable, Iterator, Mapping

from ssdo.formats.solutions.archive import StoredSolutions
from ssdo.formats.solutions.splits_reading import read_splits
from ssdo.formats.text.account import counted
from ssdo.formats.text.choices import Choices
from ssdo.formats.text.source import FileName, Source
from ssdo.model.network import Network
from ssdo.paths.base import Routing


class Routings(Mapping[int, Routing]):
    """The routing of each snapshot in a file, in the file's order. Each is built when asked for."""

    def __init__(self, snapshots: list[int], routing: Callable[[int], Routing]) -> None:
        self._places = {snapshot: place for place, snapshot in enumerate(snapshots)}
        self._routing = routing

    def __getitem__(self, snapshot: int) -> Routing:
        return self._routing(self._places[snapshot])

    def __contains__(self, snapshot: object) -> bool:
        return snapshot in self._places

    def __iter__(self) -> Iterator[int]:
        return iter(self._places)

    def __len__(self) -> int:
        return len(self._places)


def read_routings(
    file: FileName,
    network: Network,
    *,
    decimal: str | None = None,
    encoding: str | None = None,
    names: str | None = None,
) -> Mapping[int, Routing]:
    """Return the routing of each snapshot in a solution file or a table of splits, by its number.

    A table has a `path`, as "a > b > c", and its `ratio` or `weight` in each row. Raises FileError,
    with the line and the cause, for a path that is not in `network`, or ratios that are no split.
    """
    source = Source(file, Choices(decimal=decimal, encoding=encoding, names=names))
    routings = load_routings(source, network)
    source.account.log()
    return routings


def is_solution_file(source: Source) -> bool:
    return source.head().startswith(b"PK") and source.suffix not in (".xlsx", ".xlsm")


def load_routings(source: Source, network: Network, may_lack: bool = False) -> Routings:
    """As `read_routings`. If the network `may_lack` some paths of a table, they are left out."""
    account = source.account
    if is_solution_file(source):
        stored = StoredSolutions(source, check=True)
        account.file, account.format = str(source.file), "solution file"
        snapshots, routing = stored.snapshots, lambda place: stored[place].routing
    else:
        snapshots, routing = read_splits(source, network, may_lack)
    account.size = counted(len(snapshots), "routing")
    return Routings(snapshots, routing)
