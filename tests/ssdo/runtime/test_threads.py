import pytest

from experiments.measurement.processes import child_environment
from ssdo.runtime.threads import cpu_quota, thread_count


@pytest.mark.parametrize(
    ("entry", "files", "threads"),
    [
        ("0::/job/task", {"job/cpu.max": "250000 100000", "job/task/cpu.max": "max 100000"}, 3),
        ("0::/", {"cpu.max": "50000 100000"}, 1),
        ("0::/", {"cpu.max": "max 100000"}, 64),
        ("0::/", {"cpu.max": "9000000 100000"}, 64),
        ("3:cpu,cpuacct:/", {"cpu/cpu.cfs_quota_us": "400", "cpu/cpu.cfs_period_us": "100"}, 4),
        ("3:cpu,cpuacct:/", {"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "100"}, 64),
    ],
)
def test_threads_keep_to_a_mock_cgroups_quota(
    tmp_path, monkeypatch, request, entry, files, threads
):
    for name, text in {"groups": entry, **files}.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"{text}\n")
    monkeypatch.setattr("ssdo.runtime.cgroups._OWN_GROUPS", tmp_path / "groups")
    monkeypatch.setattr("ssdo.runtime.cgroups._MOUNT", tmp_path)
    monkeypatch.setattr("os.sched_getaffinity", lambda _: range(64), raising=False)
    for name in ("SSDO_THREADS", "OMP_NUM_THREADS"):
        monkeypatch.delenv(name, raising=False)
    cpu_quota.cache_clear()
    request.addfinalizer(cpu_quota.cache_clear)
    assert thread_count() == int(child_environment().get("OMP_NUM_THREADS", 64)) == threads
