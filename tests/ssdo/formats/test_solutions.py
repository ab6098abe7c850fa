import numpy as np
import pytest

import ssdo
from tests.samples import ROOT, random_instance
from tests.ssdo.formats.files import DEMAND


@pytest.mark.parametrize("seed", range(6))
def test_solutions_come_back_whole(tmp_path, seed):
    paths, demand = random_instance(seed)
    solutions = [ssdo.solve(paths, demand * factor) for factor in (1, 0, 2)]
    ssdo.write_solutions(tmp_path / "s.ssdo", solutions)
    for ours, stored in zip(solutions, ssdo.read_solutions(tmp_path / "s.ssdo"), strict=True):
        assert stored.paths.same_as(paths)
        assert (stored.routing.ratios == ours.routing.ratios).all()
        for name in ("mlu", "lower_bound", "status", "seconds", "method", "history", "link_prices"):
            assert np.array_equal(getattr(stored, name), getattr(ours, name))


@pytest.mark.parametrize("kind", ["explicit", "two-hop"])
def test_files_of_version_1_open(kind):
    (stored,) = ssdo.read_solutions(ROOT / "tests" / "stored" / f"{kind}-1.ssdo")
    assert ssdo.verify(stored.paths, DEMAND, stored).gap <= 1e-3


def test_a_later_version_is_named(tmp_path, monkeypatch):
    with monkeypatch.context() as later:
        later.setattr("ssdo.formats.solutions.archive.VERSION", 99)
        ssdo.write_solutions(tmp_path / "s.ssdo", ssdo.solve(*random_instance(1)))
    with pytest.raises(ssdo.FileError, match=r"version 99.*upgrade"):
        ssdo.read_solutions(tmp_path / "s.ssdo")


def test_a_path_that_skips_links_is_refused(tmp_path):
    solution = ssdo.solve(*random_instance(2))
    solution.paths.hops[:] = 0
    ssdo.write_solutions(tmp_path / "s.ssdo", solution)
    with pytest.raises(ssdo.FileError, match="does not join its pair"):
        ssdo.read_solutions(tmp_path / "s.ssdo")


@pytest.mark.parametrize("name", ["S.SSDO", "Köln 東京 (copy 2).ssdo", "no suffix"])
def test_a_solution_file_under_any_name(tmp_path, name):
    original = ROOT / "tests" / "stored" / "explicit-1.ssdo"
    (tmp_path / name).write_bytes(original.read_bytes())
    assert ssdo.read_solutions(tmp_path / name)[0].mlu == ssdo.read_solutions(original)[0].mlu
