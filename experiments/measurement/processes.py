"""Start a worker process, watch its memory, and leave nothing of it behind."""

import contextlib
import os
import re
import signal
import subprocess
import sys
import time
from functools import cache
from multiprocessing import Pipe
from multiprocessing.connection import Connection
from multiprocessing.reduction import send_handle
from pathlib import Path

import psutil

from ssdo.runtime.threads import core_count, cpu_quota

# PyTorch and BLAS count the machine's cores, and do not see a container's quota.
_THREAD_VARIABLES = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")
_DYING_SECONDS = 5


def child_environment() -> dict[str, str]:
    """Return the environment in which another process finds the same modules as this one."""
    folders = [*(folder or str(Path.cwd()) for folder in sys.path), str(Path(__file__).parents[2])]
    threads = dict.fromkeys(_THREAD_VARIABLES, str(core_count())) if cpu_quota() else {}
    return {**threads, **os.environ, "PYTHONPATH": os.pathsep.join(folders)}


@cache
def fork_server() -> Connection:
    """Start the process that forks the workers. It ends when this one does."""
    ours, theirs = Pipe()
    subprocess.Popen(
        [sys.executable, "-P", "-m", "experiments.measurement.fork_server", str(theirs.fileno())],
        stdin=subprocess.DEVNULL,
        pass_fds=[theirs.fileno()],
        start_new_session=True,
        env=child_environment(),
    )
    theirs.close()
    return ours


class WorkerProcess:
    def __init__(self) -> None:
        self.line, theirs = Pipe()
        lifeline, self._lifeline = os.pipe()
        self._kills, self._server = _oom_kills(), fork_server()
        self._code: int | None = None
        self._server.send(("fork", child_environment(), str(Path.cwd())))
        for handle in theirs.fileno(), lifeline:
            send_handle(self._server, handle, None)
        self._pid = self._server.recv()
        # If memory runs out between two looks at it, the kernel is to take this process first.
        with contextlib.suppress(OSError):
            Path(f"/proc/{self._pid}/oom_score_adj").write_text("1000")
        theirs.close()
        os.close(lifeline)
        self._root = psutil.Process(self._pid)
        self._descendants: set[psutil.Process] = set()
        self._peak = 0

    @property
    def alive(self) -> bool:
        return self._exit_code(waits=False) is None

    def _exit_code(self, waits: bool) -> int | None:
        if self._code is None:
            self._server.send(("exit code", self._pid, waits))
            self._code = self._server.recv()
        return self._code

    def peak_memory(self, children_too: bool = True) -> int:
        """Return the most bytes seen in use. With `children_too`, count what the worker started."""
        with contextlib.suppress(OSError, TypeError):
            status = Path(f"/proc/{self._pid}/status").read_text()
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
        deadline = time.monotonic() + _DYING_SECONDS
        while (code := self._exit_code(waits=False)) is None and time.monotonic() < deadline:
            time.sleep(0.01)
        if code is None:
            return "error", "the method closed its connection to the runner"
        if code == -signal.SIGKILL and _oom_kills() > self._kills:
            return "out-of-memory", "the system ran out of memory and killed the process"
        if code < 0:
            return "error", f"the process was ended by signal {-code} ({signal.strsignal(-code)})"
        return "error", f"the process exited with status {code}"

    def kill(self) -> None:
        self.peak_memory()  # finds processes that have left the group
        with contextlib.suppress(ProcessLookupError, PermissionError):
            os.killpg(self._pid, signal.SIGKILL)
        for process in self._root, *self._descendants:
            with contextlib.suppress(psutil.Error):
                process.kill()
        self._exit_code(waits=True)
        self.line.close()
        os.close(self._lifeline)


def _oom_kills() -> int:
    with contextlib.suppress(OSError):
        if found := re.search(r"oom_kill (\d+)", Path("/proc/vmstat").read_text()):
            return int(found[1])
    return 0
