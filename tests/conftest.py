import gc
import os
import tempfile
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from ssdo.runtime.storage import cache_folder

# The tests use the kernels that `make install` has compiled; every other cache is per test.
os.environ.setdefault("NUMBA_CACHE_DIR", str(cache_folder("kernels")))
# Tests run side by side, and idle threads would spin on the core that another needs.
os.environ.setdefault("OMP_WAIT_POLICY", "PASSIVE")
os.environ.setdefault("OPENBLAS_THREAD_TIMEOUT", "4")  # the shortest wait, in each new process
settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=60,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")
gc.set_threshold(100_000)  # The libraries' many objects live to the end, and need no searching.


@pytest.fixture(autouse=True)
def own_cache(tmp_path_factory, monkeypatch):
    # pytest would number the folder, by listing all the others.
    folder = Path(tempfile.mkdtemp(dir=tmp_path_factory.getbasetemp()))
    monkeypatch.setenv("SSDO_CACHE", str(folder))
    return folder


@pytest.fixture(scope="session")
def data():
    folder = os.environ.get("SSDO_DATA")
    if not folder:
        pytest.skip("needs the public data: set SSDO_DATA (see docs/experiments.md)")
    return Path(folder)
