import pickle

import numpy as np
import pytest

import ssdo
from tests.samples import complete, random_instance


def paths_among(*names):
    tails, heads = np.nonzero(1 - np.eye(len(names)))
    return ssdo.two_hop_paths(ssdo.Network(names, tails, heads, np.ones(len(tails))))


@pytest.mark.parametrize("name", ["paths.txt", "paths.pkl"])
@pytest.mark.parametrize("seed", range(6))
def test_paths_come_back_the_same(tmp_path, name, seed):
    paths, _ = random_instance(seed)
    ssdo.write_paths(tmp_path / name, paths)
    assert ssdo.read_paths(tmp_path / name, paths.network).same_as(paths.explicit())


def test_the_formats_are_figrets_and_teals(tmp_path):
    paths = ssdo.ExplicitPaths.from_nodes(complete(3), [(0, 1), (0, 2, 1)])
    for name in "p.txt", "p.pkl":
        ssdo.write_paths(tmp_path / name, paths)
    assert (tmp_path / "p.txt").read_text() == "0 1:0-1,0-2-1\n"
    assert pickle.loads((tmp_path / "p.pkl").read_bytes()) == {(0, 1): [[0, 1], [0, 2, 1]]}


def test_names_with_spaces_dashes_and_accents_stay_text(tmp_path):
    paths = paths_among("New York", "tor-1", "Köln", "007")
    for name in "p.txt", "p.pkl":
        ssdo.write_paths(tmp_path / name, paths)
        assert ssdo.read_paths(tmp_path / name, paths.network).same_as(paths.explicit())


@pytest.mark.parametrize("odd", ["a,b", "x:1", "#1", "a-1", "a b", "(0, 1)", "p\tq"])
def test_a_name_that_a_line_cannot_hold_needs_the_pickle(tmp_path, odd):
    paths = paths_among("a", "z", odd)
    with pytest.raises(ssdo.FileError, match=r"would be misread.*\.pkl"):
        ssdo.write_paths(tmp_path / "p.txt", paths)
    assert not list(tmp_path.iterdir())
    ssdo.write_paths(tmp_path / "p.pkl", paths)
    assert ssdo.read_paths(tmp_path / "p.pkl", paths.network).same_as(paths.explicit())


def test_all_routes_and_swapped_arguments_are_refused(tmp_path):
    with pytest.raises(ssdo.InputError, match="too many to list"):
        ssdo.write_paths(tmp_path / "p.txt", ssdo.all_paths(complete(3)))
    with pytest.raises(ssdo.InputError, match="the file and then the paths"):
        ssdo.write_paths(paths_among("a", "b"), "p.txt")
