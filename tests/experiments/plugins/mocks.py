"""Methods that misbehave, or that tell the test what they saw."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np

from baselines import Answer, Forecaster, Method, Metric
from ssdo.problems.base import Objective


class Mock(Method):
    def __init__(self, act, notes=None):
        self.act, self.notes = act, notes and Path(notes)

    def note(self, *values):
        with self.notes.open("a") as stream:
            print(*values, file=stream)

    def prepare(self, setting):
        self.intact = setting.paths
        if self.act == "spy":
            for each in setting, *setting.elsewhere:
                for matrix in (*each.training, *each.validation):
                    self.note("trained", matrix.sum())

    def route(self, paths, demand):
        ratios = paths.shortest_routing().ratios
        if self.act == "spy":
            self.note("routed", demand.sum())
        if self.act == "hang":
            child = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(120)"])
            self.note(os.getpid(), child.pid)
            time.sleep(120)
        if self.act == "wait":
            self.note(os.getpid())
            while (
                len(self.notes.read_text().split()) == 3
                and self.notes.with_suffix(".hold").exists()
            ):
                time.sleep(0.05)
        if self.act == "die":
            os.kill(os.getpid(), signal.SIGKILL)
        if self.act == "raise":
            raise ZeroDivisionError("=oops")
        if self.act == "hog":
            self.hoard = np.ones(150_000_000)
        if self.act == "tight" and self.notes.with_name("tight").exists():
            raise MemoryError
        if self.act == "blind":
            return self.intact.shortest_routing()
        return ratios * (0.5 if self.act == "drop" else 1)


class Hoarder(Forecaster):
    """Notes the sum of all that it has ever been shown, and asks for more than there is."""

    window = 10**6

    def __init__(self, notes):
        self.notes, self.total = Path(notes), 0.0

    def prepare(self, setting):
        self.total = sum(matrix.sum() for matrix in (*setting.training, *setting.validation))

    def forecast(self, paths, past):
        self.total += past.sum()
        with self.notes.open("a") as stream:
            print(len(past), paths.fingerprint, repr(float(self.total)), file=stream)
        past[:] = 0  # which must not reach the next call
        return paths.shortest_routing()


class Chatty(Method):
    def __init__(self, column, device="cpu"):
        self.column = column

    def route(self, paths, demand):
        return Answer(paths.shortest_routing(), columns={self.column: np.int64(7), "tag": "007"})


class Sent(Metric):
    name = "sent"

    def measure(self, paths, routing, offered, carried):
        return carried.sum()


class Broken(Sent):
    def measure(self, paths, routing, offered, carried):
        return 1 / 0


class Idle(Objective):
    name, label, maximises = "idle", "share of idle links", True

    def score(self, routing, demand, utilization):
        return (utilization == 0).mean()
