import csv
import json
import zipfile
from dataclasses import replace

import pytest

import ssdo
from ssdo.cli.main import main
from tests.samples import ROOT, module, optimum, python
from tests.ssdo.formats.files import CAPACITY, DEMAND, DEMANDS, NETWORKS, write

EXAMPLE = [ROOT / "examples" / "network.csv", ROOT / "examples" / "demands.csv"]


def test_every_format_gives_the_optimum(run, tmp_path):
    best = optimum(ssdo.k_shortest_paths(ssdo.Network.from_matrix(CAPACITY), 4), DEMAND)
    files = {name: write(tmp_path, name, content) for name, content in (NETWORKS | DEMANDS).items()}
    cases = [(name, "d.hist") for name in NETWORKS] + [("net.csv", name) for name in DEMANDS]
    (mlu,) = {run("solve", files[net], files[demand], "--json")[0]["mlu"] for net, demand in cases}
    assert mlu == pytest.approx(best, rel=1e-3)


def test_a_time_limit_of_zero_leaves_the_shortest_paths(run):
    (found,) = run("solve", *EXAMPLE, "--snapshot", 0, "--time-limit", 0, "--json")
    assert (found["status"], found["mlu"]) == ("time-limit", 90 / 40)


def test_the_summary_names_the_busiest_links(run):
    text = run("solve", *EXAMPLE, "--snapshot", 0)
    assert "IGP          2.25" in text and "(proven)" in text and "Berlin -> Köln" in text


def test_each_snapshot_starts_from_the_last(run, tmp_path):
    network = write(tmp_path, "n.csv", NETWORKS["net.csv"])
    first, second = run(
        "solve", network, write(tmp_path, "d.hist", DEMANDS["d.hist"] * 2), "--json"
    )
    assert first["moved"] > 0 and second["moved"] == 0
    assert [second["mlu_before"], second["mlu"]] == pytest.approx(
        [first["mlu"]] * 2, rel=1e-14, abs=0
    )


@pytest.fixture
def long_trace(tmp_path):
    """One link of capacity 100, and a hundred snapshots that fill 1% of it, then 2%, and so on."""
    network = write(tmp_path, "n.csv", "source,target,capacity\na,b,100\n")
    return network, write(tmp_path, "d.hist", "".join(f"0 {t} 0 0\n" for t in range(1, 101)))


def test_a_long_trace_is_summed_up(run, long_trace, tmp_path):
    text = run("solve", *long_trace, "--out", tmp_path / "s.ssdo")
    lines = [" ".join(line.split()) for line in text.splitlines()]
    assert len(lines) < 20 and "100 proven" in text
    assert {"MLU after 0.505 0.505 1 99", "100 a -> b"} <= set(lines)
    assert run("verify", *long_trace, tmp_path / "s.ssdo").startswith("all 100 snapshots verified")
    assert run("solve", *long_trace, "--each").count("proven") == 100
    assert len(run("solve", *long_trace, "--json")) == 100


def test_a_long_trace_shows_progress_in_a_log_and_on_a_terminal(long_trace, capsys, monkeypatch):
    monkeypatch.setattr("ssdo.cli.progress._LOG_SECONDS", 0)
    monkeypatch.setattr("ssdo.cli.progress._REDRAW_SECONDS", 0)
    main(["solve", *map(str, long_trace)])
    assert "50 of 100 snapshots" in capsys.readouterr().err
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr("sys.stderr.isatty", lambda: True)
    main(["solve", *map(str, long_trace), "--json"])
    out, error = capsys.readouterr()
    assert "50/100" in error and len([*map(json.loads, out.splitlines())]) == 100


@pytest.mark.parametrize("paths", ["3", "two-hop"])
def test_verify_accepts_a_solution_and_rejects_a_changed_one(run, tmp_path, paths):
    file = tmp_path / "s.ssdo"
    run("solve", *EXAMPLE, "--paths", paths, "--out", file)
    assert run("verify", *EXAMPLE, file).count("verified") == 2
    solution = ssdo.read_solutions(file)[0]
    ssdo.write_solutions(file, replace(solution, lower_bound=solution.lower_bound * 1.0001))
    assert "prove a lower bound" in run("verify", *EXAMPLE, file, status=1)
    ratios = solution.routing.rows if paths == "two-hop" else solution.routing.ratios
    ratios.ravel()[ratios.argmax()] -= 0.01
    ssdo.write_solutions(file, solution)
    assert "sum to one" in run("verify", *EXAMPLE, file, status=1)
    assert "sum to" in run("solve", *EXAMPLE, "--init", file, status=2)


def test_verify_takes_capacities_from_the_network_file(run, tmp_path):
    network, file = write(tmp_path, "n.csv", "source,target\n0,1\n"), tmp_path / "s.ssdo"
    demand = write(tmp_path, "d.hist", "0 4 1 0")
    run("solve", network, demand, "--capacity", 8, "--out", file)
    assert run("verify", network, demand, file, "--json")[0]["mlu"] == 0.5
    assert "capacities differ" in run("verify", network, demand, file, "--capacity", 2, status=1)


@pytest.mark.parametrize("paths", ["4", "two-hop"])
def test_init_after_a_link_has_failed(run, tmp_path, paths):
    run("solve", *EXAMPLE, "--paths", paths, "--out", tmp_path / "s.ssdo")
    text = EXAMPLE[0].read_text(encoding="utf-8").replace("Berlin,Köln,40\n", "")
    arguments = ["solve", write(tmp_path, "n.csv", text), EXAMPLE[1], "--paths", paths, "--json"]
    cold, hot = run(*arguments)[0], run(*arguments, "--init", tmp_path / "s.ssdo")[0]
    assert hot["mlu"] == pytest.approx(cold["mlu"], rel=1e-3)
    assert hot["mlu_before"] != cold["mlu_before"]


def test_demand_between_disconnected_nodes(run, tmp_path):
    network = write(tmp_path, "n.csv", "source,target,capacity\na,b,2\nc,d,2\n")
    demand = write(tmp_path, "d.csv", "source,target,demand\na,b,1\na,d,5\n")
    assert "'a' -> 'd'" in run("solve", network, demand, status=2)
    (found,) = run("solve", network, demand, "--skip-unroutable", "--json")
    assert (found["mlu"], found["unroutable_demand"], found["unroutable_pairs"]) == (
        0.5,
        5,
        [["a", "d"]],
    )


def test_a_failure_leaves_the_output_as_it_was(run, tmp_path):
    network = write(tmp_path, "n.csv", "source,target,capacity\na,b,2\nc,d,2\n")
    demand = write(tmp_path, "d.csv", "snapshot,source,target,demand\n0,a,b,1\n1,a,d,5\n")
    for out in (write(tmp_path, "old.csv", "kept"), write(tmp_path, "old.ssdo", "kept")):
        run("solve", network, demand, "--out", out, status=2)
        assert out.read_text() == "kept"
    assert "one of the inputs" in run("solve", network, demand, "--out", demand, status=2)
    assert "cannot be written" in run("solve", *EXAMPLE, "--out", network / "x.csv", status=2)
    assert len(list(tmp_path.iterdir())) == 4


def test_names_stay_text(run, tmp_path):
    network = write(tmp_path, "n.csv", "source,target,capacity\n=1+1,b\x1b[2J,2\n")
    demand = write(tmp_path, "d.csv", "source,target,demand\n=1+1,b\x1b[2J,1\n")
    assert "\x1b" not in run("solve", network, demand, "--out", tmp_path / "s.csv")
    (row,) = csv.DictReader((tmp_path / "s.csv").read_text("utf-8-sig").splitlines())
    assert (row["source"], row["path"][0], row["ratio"]) == ("'=1+1", "'", "1.0")


@pytest.mark.parametrize(
    "option",
    [
        ["--snapshot", "9"],
        ["--paths", "0"],
        ["--paths", "three"],
        ["--gap", "-1"],
        ["--encoding", "x"],
    ],
)
def test_bad_options(run, option):
    assert option[1] in run("solve", *EXAMPLE, *option, status=2)


def test_what_was_understood_is_said_as_the_manual_shows(tmp_path, capsys, monkeypatch):
    write(tmp_path, "links.csv", "A End,Z End,Speed (Gbps),owner\na,b,2,x\n#a,c,1,y\n")
    write(tmp_path, "traffic.csv", "hour,src,dst,Mbps\n1,a,b,500\n2,a,b,1000\n")
    monkeypatch.chdir(tmp_path)
    assert main(["solve", "links.csv", "traffic.csv", "--json"]) == 0
    out, said = capsys.readouterr()
    assert [json.loads(line)["mlu"] for line in out.splitlines()] == [0.25, 0.5]
    assert f"```text\n{said}```" in (ROOT / "docs" / "formats.md").read_text("utf-8")


def test_verify_reads_with_the_choices_that_solve_was_given(run, tmp_path):
    network = write(tmp_path, "n.csv", "von,nach,leistung\na,b,2G\n")
    demand, nodes = write(tmp_path, "d.hist", "0 500 0 0"), write(tmp_path, "nodes", "b\na\n")
    choices = ["--link-ends", "von,nach", "--capacity-column", "3", "--demand-unit", "Mbps"]
    run("solve", network, demand, *choices, "--nodes", nodes, "--out", tmp_path / "s.ssdo")
    assert run("verify", network, demand, tmp_path / "s.ssdo", "--json")[0]["mlu"] == 0.25
    assert "one of the inputs" in run(
        "solve", network, demand, *choices, "--nodes", nodes, "--out", nodes, status=2
    )


def test_other_files_are_no_solutions(run, tmp_path):
    zipfile.ZipFile(tmp_path / "empty.ssdo", "w").close()
    for file in (EXAMPLE[0], tmp_path / "empty.ssdo", tmp_path / "absent"):
        assert file.name in run("verify", *EXAMPLE, file, status=2)


def test_help_imports_nothing_heavy():
    done = python("-X", "importtime", "-m", "ssdo", "--help")
    assert "solve" in done.stdout and "numpy" not in done.stderr and "numba" not in done.stderr


@pytest.mark.slow
def test_a_first_run_says_that_it_compiles_even_with_nowhere_to_cache(tmp_path, monkeypatch):
    monkeypatch.delenv("NUMBA_CACHE_DIR")
    monkeypatch.setenv("SSDO_CACHE", str(write(tmp_path, "file", "") / "cache"))
    done = python("-m", "ssdo", "solve", *EXAMPLE, "--paths", "two-hop", "--method", "ssdo")
    assert done.stderr.count("compiling") == 1 and "Köln" in done.stdout


def test_verbose_logs_each_solve_and_a_stall_says_why(run):
    text = run("solve", *EXAMPLE, "--verbose", "--gap", 0, "--paths", 2)
    assert run.error.count("engine") == run.error.count("stalled after") == 2
    assert "sweeps" in run.error and "flows by source" not in run.error
    assert "stalled      what is left of the gap is rounding" in text
    (found,) = run("solve", *EXAMPLE, "--snapshot", 0, "--method", "ssdo", "--gap", 0, "--json")
    assert "no pair gains" in found["reason"] and "engine" not in run.error


def test_a_long_solve_shows_its_progress_on_a_terminal_alone(run, monkeypatch):
    monkeypatch.setattr("ssdo.cli.solver_log._LONG_SECONDS", 0)
    run("solve", *EXAMPLE, "--snapshot", 0, "--paths", 4)
    assert "sweeps" not in run.error
    monkeypatch.setattr("sys.stderr.isatty", lambda: True)
    run("solve", *EXAMPLE, "--snapshot", 0, "--paths", 4)
    shown, _, after = run.error.rpartition("\r\x1b[K")
    assert "sweeps: MLU 2.25, bound 0" in shown and "sweeps" not in after


def test_a_capacity_of_1e300_is_as_good_as_none(run, tmp_path):
    text = (
        EXAMPLE[0].read_text(encoding="utf-8").replace("Berlin,Hamburg,100", "Berlin,Hamburg,1e300")
    )
    arguments = write(tmp_path, "n.csv", text), EXAMPLE[1], "--snapshot", 0, "--json"
    assert "1e300" in text
    (found,) = run("solve", *arguments, "--paths", "all")
    assert found["status"] == "proven" and found["mlu"] == pytest.approx(110 / 180, rel=1e-3)


def test_the_help_opens_with_what_most_need_and_ends_with_the_readers_options():
    shown = module("ssdo", "solve", "--help").stdout
    places = [shown.index(f"  --{name} ") for name in ("out", "paths", "gap", "encoding")]
    assert places == sorted(places) and shown.count("\n", 0, places[1]) < 25
