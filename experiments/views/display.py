"""What a run shows in the terminal."""

import contextlib
import sys
import time
from collections.abc import Callable, Iterator

from rich import box
from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeElapsedColumn
from rich.table import Table as RichTable
from rich.text import Text

from experiments.views.tables import Remarks, Table
from ssdo import SsdoError
from ssdo.formats.streams import checked_streams
from ssdo.formats.text.escaping import printable
from ssdo.runtime.compiler import on_first_compile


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
    def working(self, text: str) -> Iterator[None]:
        self.notice(text)
        with on_first_compile(
            lambda: self.notice("compiling kernels; later runs reuse the result")
        ):
            yield

    @contextlib.contextmanager
    def bar(self, title: str, total: int) -> Iterator[Callable[[str], None]]:
        """Yield the function to call, with the method's name, as each step begins."""
        columns = (
            TextColumn("{task.description}", markup=False),
            BarColumn(),
            MofNCompleteColumn(),
            TimeElapsedColumn(),
            TextColumn("{task.fields[method]}", markup=False),
        )
        # No thread redraws the bar, since that would run beside the method being timed.
        with Progress(*columns, console=self._console, auto_refresh=False) as progress:
            task = progress.add_task(printable(title), total=total, method="")
            begun, drawn = 0, ("", 0.0)

            def step(method: str) -> None:
                nonlocal begun, drawn
                due = method != drawn[0] or time.monotonic() > drawn[1] + 0.2
                progress.update(task, completed=begun, method=printable(method), refresh=due)
                begun, drawn = begun + 1, (method, time.monotonic()) if due else drawn

            yield step
            progress.update(task, completed=total, method="")

    def table(self, table: Table) -> None:
        self._console.print(f"\n{printable(table.caption)}", style="bold")
        grid = RichTable(box=box.SIMPLE_HEAD, collapse_padding=True)
        for heading in table.header:
            grid.add_column(Text(printable(heading)), overflow="fold")
        for row in table.rows:
            style = "italic" if table.is_heading(row) else None
            grid.add_row(*(Text(printable(cell)) for cell in row), style=style)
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
