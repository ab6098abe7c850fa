"""Ctrl-C and SIGTERM, which both end a command through its clean-up."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NoReturn


class Terminated(KeyboardInterrupt):
    """The process has been sent SIGTERM."""


def terminate(*_: object) -> NoReturn:
    raise Terminated


@contextmanager
def uninterrupted() -> Iterator[None]:
    """Hold either signal back until the block has ended."""
    is_main, held = threading.current_thread() is threading.main_thread(), list[int]()
    kinds = (signal.SIGINT, signal.SIGTERM) if is_main else ()
    handlers = {kind: signal.signal(kind, lambda kind, _: held.append(kind)) for kind in kinds}
    try:
        yield
    finally:
        for kind, handler in handlers.items():
            signal.signal(kind, handler)
        if held:
            signal.raise_signal(held[0])
