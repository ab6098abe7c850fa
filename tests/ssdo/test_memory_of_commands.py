"""Memory follows the demands, and not the pairs or the lines answered."""

import tracemalloc

import numpy as np
import pytest

import ssdo
from experiments.instances.networks import ring_with_chords
from ssdo.cli.main import main
from ssdo.formats.solutions.archive import solution_writer

SIZE = 4000


@pytest.fixture
def files(tmp_path):
    network = ring_with_chords(SIZE, SIZE // 2, 10.0, 0)
    cables = "".join(f"r{a},r{b},10\n" for a, b in network.links if a < b)
    (tmp_path / "net.csv").write_text(f"source,target,capacity\n{cables}")
    rows = "".join(f"r{node},r{node * 7 + 900},{node}\n" for node in range(40))
    (tmp_path / "demands.csv").write_text(f"source,target,demand\n{rows}r1,r907,2\n")
    return [str(tmp_path / name) for name in ("net.csv", "demands.csv")]


@pytest.mark.parametrize("objective", ["mlu", "throughput"])
def test_a_few_demands_on_a_large_network_fill_no_matrix(files, tmp_path, objective):
    out = str(tmp_path / "out.ssdo")
    commands = ["solve", *files, "--objective", objective, "--out", out], ["verify", *files, out]
    assert not any(map(main, commands))  # This loads the kernels.
    tracemalloc.start()
    assert not any(map(main, commands))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 8 * SIZE**2


def test_such_a_list_is_still_read_as_a_matrix(files):
    network = ssdo.read_network(files[0])
    matrix = ssdo.read_demands(files[1], network)[0]
    assert type(matrix) is np.ndarray and matrix.sum() == 39 * 40 / 2 + 2
    assert matrix[network.position("r1"), network.position("r907")] == 3


def test_a_solution_file_takes_no_memory_as_it_grows(tmp_path):
    paths = ssdo.all_paths(ssdo.Network("ab", [0], [1], [1]))
    solution, sizes = ssdo.solve(paths, {("a", "b"): 1}), []
    tracemalloc.start()
    with (tmp_path / "a.ssdo").open("w+b") as stream, solution_writer(stream, {}) as writer:
        for _ in range(2):
            for _ in range(300):
                writer.add(solution)
            sizes.append(tracemalloc.get_traced_memory()[0])
    tracemalloc.stop()
    assert sizes[1] - sizes[0] < 300 * 300 and len(ssdo.read_solutions(tmp_path / "a.ssdo")) == 600
