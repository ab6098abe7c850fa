"""The control groups by which Linux limits a container or a batch job."""

from collections.abc import Iterator
from pathlib import Path

_OWN_GROUPS, _MOUNT = Path("/proc/self/cgroup"), Path("/sys/fs/cgroup")


def enclosing_groups(controller: str) -> Iterator[tuple[int, Path]]:
    """Yield the version of cgroups and the folder of each group around this process.

    A container's limit is on the topmost group that it sees. Slurm's is on the job, some levels
    above the task. A folder need not exist.
    """
    try:
        entries = [line.split(":", 2) for line in _OWN_GROUPS.read_text().splitlines()]
    except (OSError, ValueError):
        return
    for _, controllers, group in entries:
        if controllers and controller not in controllers.split(","):
            continue
        version, top = (1, _MOUNT / controller) if controllers else (2, _MOUNT)
        own = Path(group.lstrip("/"))
        for each in (own, *own.parents):
            yield version, top / each
