import numpy as np
import pytest

import ssdo


@pytest.fixture
def files(tmp_path):
    links = "".join(f"{a},{b},1\n" for a in range(4) for b in range(4) if a != b)
    (tmp_path / "net.csv").write_text("source,target,capacity\n" + links)

    def write(trace):
        np.save(tmp_path / "trace.npy", trace)
        return tmp_path / "net.csv", tmp_path / "trace.npy"

    return write


TRACE = np.random.default_rng(0).random((7, 4, 4)) * (1 - np.eye(4))
TRACE[2] = 0


def test_each_snapshot_is_scored_on_a_routing_from_those_before_it(run, files, tmp_path):
    inputs, out = files(TRACE), tmp_path / "s.ssdo"
    rows = run("solve", *inputs, "--window", 3, "--json", "--out", out)
    assert [row["snapshot"] for row in rows] == list(range(7))
    assert [row["window"] for row in rows] == [0, 1, 2, 3, 3, 3, 3]
    assert rows[0]["mlu"] == pytest.approx(TRACE[0].max()) and rows[2]["mlu"] == 0
    stored = ssdo.read_solutions(out)
    for row, solution, matrix in zip(rows, stored, TRACE, strict=True):
        assert row["mlu"] == pytest.approx(solution.routing.mlu(matrix))
        assert row["lower_bound"] == pytest.approx(ssdo.solve(stored.paths, matrix).mlu, rel=1e-3)
        assert row["status"] == "unseen" and row["window_gap"] <= 1e-3
    best = ssdo.solve_window(stored.paths, TRACE[3:6]).objective
    assert rows[6]["window_mean"] == pytest.approx(best, rel=1e-3)
    (alone,) = run("solve", *inputs, "--window", 3, "--snapshot", 6, "--json")
    assert alone["snapshot"] == 6 and alone["window_mean"] == pytest.approx(best, rel=1e-3)
    assert run("verify", *inputs, out).count("verified") == 7
    assert "in hindsight" in run("solve", *inputs, "--window", 3)


def test_the_future_does_not_change_a_routing(run, files, tmp_path):
    ratios = []
    for trace in TRACE, np.concatenate([TRACE[:4], TRACE[4:].transpose(0, 2, 1) ** 3]):
        run("solve", *files(trace), "--window", 3, "--out", tmp_path / "s.ssdo")
        ratios.append([each.routing.ratios for each in ssdo.read_solutions(tmp_path / "s.ssdo")])
    assert [np.allclose(*each, 0, 1e-12) for each in zip(*ratios, strict=True)] == [True] * 5 + [
        False
    ] * 2


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--window", 0], "1 or more"),
        (["--window", 2, "--method", "ssdo"], "routes one matrix"),
    ],
)
def test_what_a_window_cannot_do_is_refused(run, files, flags, message):
    assert message in run("solve", *files(TRACE), *flags, status=2)


@pytest.mark.parametrize("paths", [3, "two-hop", "all"])
@pytest.mark.parametrize(
    "aim", [("--objective", "throughput"), ("--prefer", "short"), ("--prefer", "steady")], ids=str
)
def test_a_window_takes_throughput_or_a_preference(run, files, tmp_path, paths, aim):
    inputs, out = files(3 * TRACE), tmp_path / "s.ssdo"
    rows = run("solve", *inputs, "--window", 3, "--paths", paths, *aim, "--json", "--out", out)
    assert {row["status"] for row in rows} == {"unseen"}
    assert run("verify", *inputs, out).count("verified") == 7
    if "throughput" in aim:
        assert all(row["mlu"] <= 1 and row["throughput"] <= row["upper_bound"] for row in rows)
        assert 0.7 * rows[6]["upper_bound"] < rows[6]["throughput"] < rows[6]["demand"]
    else:
        assert all(row["window_cost_gap"] <= 1e-3 for row in rows)


def test_a_saved_window_is_verified_against_its_matrices_and_is_a_start(run, files, tmp_path):
    inputs, out = files(TRACE), tmp_path / "w.ssdo"
    found = ssdo.solve_window(ssdo.all_paths(ssdo.read_network(inputs[0])), TRACE, prefer="short")
    ssdo.write_solutions(out, found)
    assert f"7 matrices: verified. The mean MLU over the optimum is {found.objective:.6g}" in run(
        "verify", *inputs, out
    )
    assert run("verify", *inputs, out, "--json")[0]["window_mean"] == found.objective
    assert run("solve", *inputs, "--init", out, "--json")[0]["mlu_before"] == pytest.approx(
        found.mlus[0]
    )
    assert "not for a window of 6" in run("verify", *files(TRACE[1:]), out, status=1)
