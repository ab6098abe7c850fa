"""Start a worker process, watch its memory, and leave nothing of it behind."""

import contextlib
import os
import re
import signal
import subprocess
import sys
from multiprocessing import Pipe
from pathlib import Path

import psutil

from ssdo.runtime.threads import core_count, cpu_quota

# PyTorch and BLAS count the machine's cores, and do not see a container's quota.
_THREAD_VARIABLES = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")


def child_environment() -> dict[str, str]:
    """Return the environment in which another process finds the same modules as this one."""
    folders = [*(folder or str(Path.cwd()) for folder in sys.path), str(Path(__file__).parents[2])]
    threads = dict.fromkeys(_THREAD_VARIABLES, str(core_count())) if cpu_quota() else {}
    return {**threads, **os.environ, "PYTHONPATH": os.pathsep.join(folders)}


class WorkerProcess:
    def __init__(self) -> None:
        self.line, theirs = Pipe()
        lifeline, self._lifeline = os.pipe()
        self._kills = _oom_kills()
        self._process = subprocess.Popen(
            [
                sys.executable,
                "-P",
                "-m",
                "experiments.measurement.worker",
                str(theirs.fileno()),
                str(lifeline),
            ],
            stdin=subprocess.DEVNULL,
            pass_fds=(theirs.fileno(), lifeline),
            start_new_session=True,
            env=child_environment(),
        )
        # If memory runs out between two looks at it, the kernel is to take this process first.
        with contextlib.suppress(OSError):
            Path(f"/proc/{self._process.pid}/oom_score_adj").write_text("1000")
        theirs.close()
        os.close(lifeline)
        self._root = psutil.Process(self._process.pid)
        self._descendants: set[psutil.Process] = set()
        self._peak = 0

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    def peak_memory(self, children_too: bool = True) -> int:
        """Return the most bytes seen in use. With `children_too`, count what the worker started."""
        with contextlib.suppress(OSError, TypeError):
            status = Path(f"/proc/{self._process.pid}/status").read_text()
            self._peak = max(self._peak, 1024 * int(re.search(r"VmHWM:\s*(\d+)", status)[1]))  # type: ignore[index]
        if children_too or not self._peak:
            with contextlib.suppress(psutil.Error):
                children = self._root.children(recursive=True)
                self._descendants.update(children)
                # The eldest is the sentinel, whose pages are all the worker's own.
                others = sorted(children, key=lambda child: (child.create_time(), child.pid))[1:]
                used = sum(each.memory_info().rss for each in (self._root, *others))
                self._peak = max(self._peak, used)
        return self._peak

    def cause_of_death(self) -> tuple[str, str]:
        """Return the status and reason for a worker that has closed its connection."""
        try:
            code = self._process.wait(5)
        except subprocess.TimeoutExpired:
            return "error", "the method closed its connection to the runner"
        if code == -signal.SIGKILL and _oom_kills() > self._kills:
            return "out-of-memory", "the system ran out of memory and killed the process"
        if code < 0:
            return "error", f"the process was ended by signal {-code} ({signal.strsignal(-code)})"
        return "error", f"the process exited with status {code}"

    def kill(self) -> None:
        self.peak_memory()  # finds processes that have left the group
        with contextlib.suppress(ProcessLookupError, PermissionError):
            os.killpg(self._process.pid, signal.SIGKILL)
        for process in self._descendants:
            with contextlib.suppress(psutil.Error):
                process.kill()
        self._process.wait()
        self.line.close()
        os.close(self._lifeline)


def _oom_kills() -> int:
    with contextlib.suppress(OSError):
        if found := re.search(r"oom_kill (\d+)", Path("/proc/vmstat").read_text()):
            return int(found[1])
    return 0
