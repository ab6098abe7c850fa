"""A cache in any state costs only the time to compile."""

import shutil
import subprocess
import sys

import pytest

from ssdo.runtime.compiler import NOTICE
from tests.samples import ROOT, environment, python

pytestmark = pytest.mark.slow
SAID = NOTICE + "\n"
# Counts the paths of a triangle, and then the kernels that it had to compile.
SCRIPT = """
import numpy as np, ssdo
from numba.core import event
{}
paths = ssdo.two_hop_paths(ssdo.Network.from_matrix(np.ones((3, 3))))
with event.install_recorder("numba:compile") as compiles:
    print(paths.explicit().lengths.sum(), "compiled" if compiles.buffer else "loaded")
"""
FULL_DISK = """
import resource, signal
signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
resource.setrlimit(resource.RLIMIT_FSIZE, (2000, 2000))
"""
# Permissions do not stop root, so the refusal is made here.
READ_ONLY = """
import os, sys
def refuse(event, arguments):
    writes = event == "open" and arguments[2] & (os.O_WRONLY | os.O_RDWR)
    if (writes or event == "os.mkdir") and "kernels" in str(arguments[0]):
        raise OSError(30, "Read-only file system")
sys.addaudithook(refuse)
"""


@pytest.fixture(autouse=True)
def kernels(own_cache, monkeypatch):
    monkeypatch.delenv("NUMBA_CACHE_DIR")
    return lambda: [file for file in own_cache.rglob("*") if file.is_file()]


def run(setup=""):
    done = python("-c", SCRIPT.format(setup))
    hops, how = done.stdout.split()
    assert hops == "18"
    return how, done.stderr


def test_damaged_files_are_compiled_again_and_mended(kernels):
    assert run() == ("compiled", SAID)
    for damage in (lambda data: data[: len(data) // 2], lambda data: data[:-999] + bytes(999)):
        for file in kernels():
            file.write_bytes(damage(file.read_bytes()))
        assert run() == ("compiled", SAID)
    assert run() == ("loaded", "")


def test_a_full_disk_gets_one_line_and_keeps_no_part_of_a_file(kernels):
    how, said = run(FULL_DISK)
    assert how == "compiled" and not kernels()
    assert said.removeprefix(SAID).count("\n") == 1 and "SSDO_CACHE" in said


def test_a_read_only_cache_is_still_read():
    assert run(READ_ONLY)[0] == run()[0] == "compiled"
    assert run(READ_ONLY) == ("loaded", "")


def test_jobs_on_different_processors_share_a_cache(kernels):
    settings = [environment() | cpu for cpu in ({}, {"NUMBA_CPU_NAME": "generic"})] * 2
    command = [sys.executable, "-c", SCRIPT.format("")]
    jobs = [subprocess.Popen(command, env=each, stdout=subprocess.PIPE) for each in settings]
    assert [job.communicate()[0].split()[0] for job in jobs] == [b"18"] * 4
    assert run() == ("loaded", "")
    # One job's code under another's name is what a race in a shared index leaves.
    one, other = (file for file in kernels() if "list_paths" in file.name)
    contents = one.read_bytes(), other.read_bytes()
    one.write_bytes(contents[1])
    other.write_bytes(contents[0])
    assert run() == ("compiled", SAID)


# It imports a kernel, may then change its source, and only then calls it.
UPGRADE = """
import sys, numpy as np
from pathlib import Path
from ssdo.runtime.floats import rounded
import ssdo
source = Path(ssdo.__file__).parent / "runtime" / "floats.py"
if sys.argv[1:]:
    source.write_text(source.read_text().replace("values[place] * scale", "values[place] / scale"))
rounded(np.ones(1), 4.0, out := np.empty(1))
print(out[0])
"""


def test_code_from_before_an_upgrade_is_not_stored_for_after_it(tmp_path):
    shutil.copytree(ROOT / "ssdo", tmp_path / "ssdo", ignore=shutil.ignore_patterns("*.pyc"))
    during = python("-B", "-c", UPGRADE, "upgrade", cwd=tmp_path)
    assert during.stdout == "4.0\n"
    assert python("-B", "-c", UPGRADE, cwd=tmp_path).stdout == "0.25\n"
    assert "sources have changed" in during.stderr


@pytest.mark.parametrize(
    ("change", "warns"),
    [
        ("from numba.core.compiler import CompileResult as C; del C._rebuild, C._reduce", True),
        ("import numba.core.cpu; del numba.core.cpu.CPUTargetOptions", False),
    ],
    ids=["other hooks for a cache", "no undocumented options"],
)
def test_a_numba_without_its_private_names_gives_the_same_answer(change, warns):
    how, said = run(change)
    assert how == "compiled" and ("install an earlier one" in said) == warns
