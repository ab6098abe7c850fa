import numpy as np
import pytest

import ssdo
from tests.routes import ladder, wan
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


@pytest.mark.parametrize("extra_hops", [None, 1])
def test_solutions_over_all_routes_come_back_each_with_its_own_paths(tmp_path, extra_hops):
    network, demand = wan(7)
    routes, demands = ssdo.all_paths(network, extra_hops), [demand, 0 * demand, demand**3]
    solutions = [ssdo.solve(routes, each) for each in demands]
    ssdo.write_solutions(tmp_path / "s.ssdo", solutions)
    for ours, stored, each in zip(
        solutions, ssdo.read_solutions(tmp_path / "s.ssdo"), demands, strict=True
    ):
        assert stored.paths.same_as(ours.paths) and stored.covers == ours.covers
        assert ssdo.verify(routes, each, stored) == ssdo.verify(routes, each, ours)


@pytest.mark.parametrize(("name", "mlu"), [("all-routes", 1), ("extra-hops", 1.5)])
def test_files_of_version_2_open(name, mlu):
    (stored,) = ssdo.read_solutions(ROOT / "tests" / "stored" / f"{name}-2.ssdo")
    found = ssdo.verify(stored.routes, ladder()[1], stored)
    assert (found.mlu, found.lower_bound) == pytest.approx((mlu, mlu), rel=1e-3)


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
