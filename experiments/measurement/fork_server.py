"""The process that workers are forked from, so that they need not each import the libraries.

It starts no thread and sees no data. `processes.py` is the other end of its connection. The fork
server of `multiprocessing` would not do: it imports the runner's modules into every worker.
"""

import contextlib
import gc
import os
import signal
import sys
from multiprocessing.connection import Connection
from multiprocessing.reduction import recv_handle

from numba.core.registry import cpu_target

import baselines.solver_free  # noqa: F401
from experiments.measurement.worker import serve


def _fork(control: Connection, environment: dict[str, str], folder: str) -> int:
    line, lifeline = recv_handle(control), recv_handle(control)
    if pid := os.fork():
        os.close(line)
        os.close(lifeline)
        return pid
    control.close()
    os.setsid()
    os.chdir(folder)
    os.environ.clear()
    os.environ.update(environment)
    sys.path[:] = environment["PYTHONPATH"].split(os.pathsep)
    _die_with_runner(lifeline, line)
    os.set_inheritable(line, False)
    serve(Connection(line))
    sys.exit()


def _die_with_runner(lifeline: int, line: int) -> None:
    """Leave a sentinel that kills this process group when the runner's end of `lifeline` closes.

    A thread could not: it would wait for Python's lock, which a hung solver may hold.
    """
    if os.fork() == 0:
        os.close(line)
        os.read(lifeline, 1)
        os.killpg(0, signal.SIGKILL)
    os.close(lifeline)


def _exit_code(pid: int, waits: bool) -> int | None:
    ended, status = os.waitpid(pid, 0 if waits else os.WNOHANG)
    return os.waitstatus_to_exitcode(status) if ended else None


if __name__ == "__main__":
    cpu_target.target_context.refresh()  # which the first kernel of every worker would wait for
    gc.freeze()  # so that no worker searches the libraries' objects
    with Connection(int(sys.argv[1])) as control, contextlib.suppress(EOFError, ConnectionError):
        while True:
            kind, *given = control.recv()
            control.send(_fork(control, *given) if kind == "fork" else _exit_code(*given))
    os._exit(0)
