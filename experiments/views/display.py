"""What a run shows in the terminal, or in the file that its output goes to."""

import contextlib
import sys
import threading
import time
from collections.abc import Callable, Iterator

from rich import box
from rich.console import Console
from rich.live import Live
from rich.table import Table as RichTable
from rich.text import Text

from experiments.views.tables import Remarks, Table
from ssdo import SsdoError
from ssdo.formats.streams import checked_streams
from ssdo.formats.text.escaping import printable
from ssdo.runtime.compiler import on_first_compile

_LOG_SECONDS = 5.0  # between two lines of a log: often enough to follow, and few for a short run


class Display:
    def __init__(self) -> None:
        self._console = Console(markup=False, emoji=False, highlight=False)
        if not self._console.is_terminal:
            self._console.width = 200
        self._said: set[str] = set()

    def notice(self, text: str) -> None:
        """Say `text`, unless it has been said."""
        if text not in self._said:
            self._said.add(text)
            self._console.print(printable(text), soft_wrap=True)

    @contextlib.contextmanager
    def working(self) -> Iterator[Callable[[str], None]]:
        """Yield the function to call as each step begins, with what it is.

        A terminal has one line that changes. A log gains one whenever the step is a new one.
        """
        step, began, is_over = "starting", time.monotonic(), threading.Event()
        is_live = self._console.is_terminal

        def begin(text: str) -> None:
            nonlocal step
            step = printable(text)

        def follow() -> None:
            logged = ""
            while not is_over.wait(0.5 if is_live else _LOG_SECONDS):
                line = "{:.0f}:{:02.0f} ".format(*divmod(int(time.monotonic() - began), 60)) + step
                if is_live:
                    live.update(Text(line), refresh=True)
                elif step != logged:
                    self._console.print(line, soft_wrap=True)
                    logged = step

        live = Live(console=self._console, auto_refresh=False, transient=True)
        threading.Thread(target=follow, daemon=True).start()
        compiling = "compiling kernels; later runs reuse the result"
        with (
            live if is_live else contextlib.nullcontext(),
            on_first_compile(lambda: self.notice(compiling)),
        ):
            try:
                yield begin
            finally:
                is_over.set()

    def table(self, table: Table) -> None:
        self._console.print(f"\n{printable(table.caption)}", style="bold")
        grid = RichTable(box=box.SIMPLE_HEAD, collapse_padding=True, show_edge=False)
        for heading in table.header:
            grid.add_column(Text(printable(heading)), overflow="fold")
        for row in table.rows:
            grid.add_row(*(Text(printable(cell)) for cell in row))
        self._console.print(grid)

    def remarks(self, remarks: Remarks) -> None:
        for lead, text in remarks.points:
            self._console.print(Text.assemble((printable(lead), "bold"), " ", printable(text)))


@contextlib.contextmanager
def errors_reported() -> Iterator[None]:
    """End the program with one line, and no traceback, on bad input, a full disk or Ctrl-C."""
    try:
        with checked_streams():
            yield
    except SsdoError as error:
        print(f"error: {printable(str(error))}", file=sys.stderr)
        sys.exit(2)
    except BrokenPipeError:  # The reader, such as `head`, has all that it wants.
        sys.exit(141)
    except KeyboardInterrupt:
        print("interrupted; the same command goes on from here", file=sys.stderr)
        sys.exit(130)
