"""Show a solve's progress: every row with --verbose, or else the latest on a terminal."""

import logging
import sys
from collections.abc import Iterator
from contextlib import contextmanager

_LONG_SECONDS = 1.0  # A solve that ends sooner shows nothing.
_CLEAR = "\r\x1b[K"


class _LatestRow(logging.Handler):
    """Keeps one line up to date, and wipes it before anything else is said."""

    _is_shown = False

    def emit(self, record: logging.LogRecord) -> None:
        row = getattr(record, "row", None)
        self.wipe()
        if row and row["seconds"] >= _LONG_SECONDS:
            text = (
                "{seconds:.0f} s, {engine}: {label} {score:.6g}, bound {bound:.6g}, gap {gap:.3%}"
            )
            print(
                text.format(label=getattr(record, "label", "MLU"), **row),
                end="",
                file=sys.stderr,
                flush=True,
            )
            self._is_shown = True
        elif record.levelno > logging.INFO:
            print(f"ssdo: {record.getMessage()}", file=sys.stderr)

    def wipe(self) -> None:
        if self._is_shown:
            print(_CLEAR, end="", file=sys.stderr, flush=True)
        self._is_shown = False


@contextmanager
def solver_log(is_verbose: bool, has_terminal: bool) -> Iterator[None]:
    """Send the log of the solves in the block to standard error, if it is wanted."""
    if not (is_verbose or has_terminal):
        yield
        return
    logger, latest = logging.getLogger("ssdo"), _LatestRow()
    handler = logging.StreamHandler(sys.stderr) if is_verbose else latest
    level, propagates = logger.level, logger.propagate
    logger.addHandler(handler)
    logger.setLevel(logging.INFO)
    logger.propagate = False
    try:
        yield
    finally:
        latest.wipe()
        logger.removeHandler(handler)
        logger.setLevel(level)
        logger.propagate = propagates
