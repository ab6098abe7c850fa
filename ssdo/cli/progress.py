"""How far a command has come through a long trace, or a sweep of failures."""

import sys
import time
from argparse import Namespace
from collections.abc import Generator, Iterable, Sequence
from contextlib import closing
from typing import TypeVar

Item = TypeVar("Item")

MOST_ROWS = 20  # what fits on a screen
_LOG_SECONDS = 10.0  # between two lines, where there is no terminal to redraw
_REDRAW_SECONDS = 0.1


def is_summed_up(arguments: Namespace, count: int) -> bool:
    """Say whether `count` snapshots get one summary, and not a line each."""
    return count > MOST_ROWS and not (arguments.json or arguments.each)


def tracked(arguments: Namespace, items: Sequence[Item]) -> closing[Generator[Item, None, None]]:
    """Open a stream of `items` that shows progress, unless their own lines will show it."""
    summed_up = is_summed_up(arguments, len(items))
    unseen = summed_up or (len(items) > MOST_ROWS and not sys.stdout.isatty())
    is_logged = getattr(arguments, "verbose", False)
    if not is_logged and (summed_up or (unseen and sys.stderr.isatty())):
        return shown(items, len(items), "snapshots")
    return closing(item for item in items)


def shown(items: Iterable[Item], count: int, noun: str) -> closing[Generator[Item, None, None]]:
    """Open a stream of `items` that shows progress: a bar on a terminal, and otherwise lines."""
    return closing((_with_bar if sys.stderr.isatty() else _with_lines)(items, count, noun))


def _with_lines(items: Iterable[Item], count: int, noun: str) -> Generator[Item, None, None]:
    due = time.monotonic() + _LOG_SECONDS
    for done, item in enumerate(items):
        if time.monotonic() >= due:
            print(f"ssdo: {done:,} of {count:,} {noun}", file=sys.stderr, flush=True)
            due = time.monotonic() + _LOG_SECONDS
        yield item


def _with_bar(items: Iterable[Item], count: int, noun: str) -> Generator[Item, None, None]:
    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeRemainingColumn

    columns = noun, BarColumn(), MofNCompleteColumn(), TimeRemainingColumn()
    # No thread redraws the bar, since that would run beside the solve being timed.
    with Progress(
        *columns,
        console=Console(stderr=True),
        auto_refresh=False,
        transient=True,
        redirect_stdout=False,
    ) as progress:
        task, due = progress.add_task("", total=count), 0.0
        for done, item in enumerate(items):
            if time.monotonic() >= due:
                progress.update(task, completed=done, refresh=True)
                due = time.monotonic() + _REDRAW_SECONDS
            yield item
