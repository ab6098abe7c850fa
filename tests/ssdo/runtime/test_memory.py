import math
import sys

import pytest

import ssdo
from ssdo.runtime import cgroups, memory
from tests.samples import batch_job, python


@pytest.mark.parametrize("version", [1, 2])
def test_a_batch_jobs_limit_counts_though_it_is_set_above_the_task(version, tmp_path, monkeypatch):
    batch_job(monkeypatch, tmp_path, limit=500_000_000, used=100_000_000, version=version)
    assert memory.available_memory() == 400_000_000 and memory.total_memory() == 500_000_000
    with pytest.raises(ssdo.TooLargeError, match=r"0\.4 GB is available"):
        memory.require_memory(450_000_000, "this")


def test_a_container_sees_its_own_group_at_the_top(tmp_path, monkeypatch):
    batch_job(monkeypatch, tmp_path, limit="max")
    assert memory.allowance() == math.inf
    (tmp_path / "cgroup" / "memory.max").write_text("300000000\n")
    assert memory.allowance() == 300_000_000


def test_a_system_with_no_cgroups_has_no_limit(tmp_path, monkeypatch):
    monkeypatch.setattr(cgroups, "_OWN_GROUPS", tmp_path / "absent")
    assert memory.allowance() == math.inf > memory.available_memory() > 0


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces it")
def test_a_limit_on_the_address_space_counts():
    code = (
        "import psutil, resource; from ssdo.runtime.memory import available_memory\n"
        "resource.setrlimit(resource.RLIMIT_AS, (psutil.Process().memory_info().vms + 2**28, -1))\n"
        "print(available_memory())"
    )
    assert 2**27 < float(python("-c", code).stdout) <= 2**28
