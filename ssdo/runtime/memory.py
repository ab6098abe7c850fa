"""How much memory this process may take, and the check that precedes large allocations."""

import contextlib
import math
from collections.abc import Iterator

from ssdo.errors import TooLargeError
from ssdo.runtime.cgroups import enclosing_groups

ALWAYS_FITS = 2**27  # For fewer bytes, asking the system would take longer than the solve.
# For each version of cgroups: the file with the limit, and the lines of memory.stat that count
# what the kernel cannot reclaim.
_FILES = {
    1: ("memory.limit_in_bytes", ("total_rss", "total_shmem")),
    2: ("memory.max", ("anon", "shmem")),
}


def _cgroup_limits() -> Iterator[tuple[int, int]]:
    """Yield the limit and the use of each group around this process that has a limit."""
    for version, folder in enclosing_groups("memory"):
        limit_file, counted = _FILES[version]
        try:
            limit = int((folder / limit_file).read_text())
        except (OSError, ValueError):  # no such group here, or its limit is "max"
            continue
        used = 0
        with contextlib.suppress(OSError, ValueError):
            lines = map(str.split, (folder / "memory.stat").read_text().splitlines())
            used = sum(int(value) for name, value in lines if name in counted)
        yield limit, used


def allowance() -> float:
    """Return the bytes that a container or batch job can still take before it is killed."""
    return min((max(limit - used, 0) for limit, used in _cgroup_limits()), default=math.inf)


def total_memory() -> int:
    """Return the machine's bytes, or those of the container or batch job."""
    import psutil

    return min([int(psutil.virtual_memory().total), *(limit for limit, _ in _cgroup_limits())])


def available_memory() -> float:
    """Return the bytes that this process can still take."""
    import psutil

    room = min(psutil.virtual_memory().available, allowance())
    if hasattr(psutil, "RLIMIT_AS"):  # `ulimit -v` and `ulimit -d`, where they are enforced
        process = psutil.Process()
        used = process.memory_info()
        for kind, taken in (psutil.RLIMIT_AS, used.vms), (psutil.RLIMIT_DATA, used.data):
            if (limit := process.rlimit(kind)[0]) != psutil.RLIM_INFINITY:
                room = min(room, max(limit - taken, 0))
    return float(room)


def require_memory(estimate: float, what: str, limit: float | None = None) -> None:
    """Raise TooLargeError unless `estimate` bytes fit in `limit` and in the free memory."""
    if limit is None and estimate < ALWAYS_FITS:
        return
    room = available_memory() if limit is None else min(limit, available_memory())
    if estimate > room:
        raise TooLargeError(
            f"{what} needs about {estimate / 1e9:,.1f} GB of memory, and {room / 1e9:,.1f} GB "
            "is available; use fewer paths or more memory"
        )
