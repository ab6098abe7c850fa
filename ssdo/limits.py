"""Limits on the size of an instance, and the memory check that precedes large allocations."""

from pathlib import Path

from ssdo.errors import TooLargeError

MAX_NODES = 20_000
MAX_PATHS_PER_PAIR = 4_096
MAX_HOPS = 2**31 - 1  # over all explicit paths, which are indexed by 32-bit integers
MAX_NESTING = 64
MAX_SNAPSHOTS = 100_000_000
MAX_TRACE_BYTES = 2**40  # one NumPy array
MAX_DOCUMENT_BYTES = 2**30  # a file read whole, or one line of a streamed file, once unpacked

_ALWAYS_FITS = 2**27


def available_memory() -> int:
    """Return the bytes that this process can still take, minding a container's limit."""
    import psutil

    available = int(psutil.virtual_memory().available)
    try:
        ceiling = int(Path("/sys/fs/cgroup/memory.max").read_text())
    except (OSError, ValueError):
        return available
    return min(available, ceiling - int(psutil.Process().memory_info().rss))


def require_memory(estimate: float, what: str, limit: float | None = None) -> None:
    """Raise TooLargeError unless `estimate` bytes fit in `limit` and in the free memory."""
    if limit is None and estimate < _ALWAYS_FITS:
        return
    room = available_memory() if limit is None else min(limit, available_memory())
    if estimate > room:
        raise TooLargeError(
            f"{what} needs about {estimate / 1e9:,.1f} GB of memory, and {room / 1e9:,.1f} GB "
            "is available; use fewer paths or more memory"
        )


def require_node_count(count: int) -> None:
    """Raise TooLargeError for a network past `MAX_NODES`."""
    if count > MAX_NODES:
        raise TooLargeError(
            f"{count:,} nodes are past the limit of {MAX_NODES:,}; merge or leave out nodes"
        )
