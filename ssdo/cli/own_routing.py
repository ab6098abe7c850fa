"""The splits that `--routing` gives."""

from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager

import ssdo
from ssdo.cli.inputs import table_choices
from ssdo.errors import FileError, InputError, NoPathError
from ssdo.formats.solutions.routings import load_routings
from ssdo.formats.text.account import some
from ssdo.formats.text.source import Source


class OwnRouting:
    """A file with one routing serves for every snapshot. A table has no rows for an idle one."""

    def __init__(
        self, arguments: Namespace, network: ssdo.Network, trace: ssdo.Trace, times: range
    ) -> None:
        self._source = source = Source(arguments.routing, table_choices(arguments))
        self._routings = load_routings(source, network)
        known = list(self._routings)
        if len(known) == 1 and list(times) != known:
            source.account.state("used for each snapshot" if len(times) > 1 else "used as it is")
        elif lacking := [at for at in times if at not in self._routings and trace.stored(at).max()]:
            raise source.error(
                None,
                f"it has no routing for snapshot {lacking[0]}, only for {some(known)}; choose one "
                "of those with --snapshot, or give a file with one routing, which serves for all",
            )
        self.account = str(source.account)

    @contextmanager
    def at(self, time: int, cure: str = "") -> Iterator[ssdo.Routing]:
        """Yield a snapshot's routing, and blame the file for an InputError within the block.

        `cure` ends the message if a pair has no path.
        """
        routing = self._routings[time if time in self._routings else next(iter(self._routings))]
        try:
            yield routing
        except InputError as error:
            cause = f"snapshot {time}: {error}" + cure * isinstance(error, NoPathError)
            raise FileError.at(self._source.file, None, cause) from None
