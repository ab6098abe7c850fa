"""The command with preferences and whole weights, and as a controller's loop."""

import csv
import json
import subprocess
import sys

import pytest

import ssdo
from tests.samples import ROOT, environment

NETWORK, DEMANDS = (ROOT / "examples" / name for name in ("network.csv", "demands.csv"))
LINE = "0 0 0 90 0 0 30 0 0 0 0 20 0 0 0 0"


def table_of(answers):
    """Return the weights that a switch would hold after these answers."""
    return {
        (pair["source"], pair["target"]): {tuple(x["path"]): x["weight"] for x in pair["paths"]}
        for answer in answers
        for pair in answer.get("changed", ())
    }


@pytest.mark.parametrize("paths", ["4", "two-hop", "all"])
def test_the_table_has_whole_weights_for_every_pair(run, tmp_path, paths):
    flags = "--paths", paths, "--group-size", 8, "--prefer", "steady"
    found = run("solve", NETWORK, DEMANDS, *flags, "--out", tmp_path / "w.csv", "--json")
    tables = [{}, {}]
    for row in csv.DictReader((tmp_path / "w.csv").read_text("utf-8-sig").splitlines()):
        own = tables[int(row["snapshot"])].setdefault((row["source"], row["destination"]), {})
        own[row["path"]] = int(row["weight"])
    for table, facts in zip(tables, found, strict=True):
        totals = {pair: sum(own.values()) for pair, own in table.items()}
        assert (
            len(table) == 12
            and max(totals.values()) <= 8
            and sum(totals.values()) == facts["entries"]
        )
        fullest = sum(total for pair, total in totals.items() if pair[0] == facts["fullest_source"])
        assert fullest == facts["most_entries"]
    assert found[1]["changed_pairs"] == sum(tables[0][x] != tables[1][x] for x in tables[0])


def test_a_solution_is_verified_with_the_lengths_in_the_network(run, tmp_path):
    network, file = tmp_path / "n.csv", tmp_path / "s.ssdo"
    network.write_text("source,target,capacity,delay\na,b,10,58\na,c,10,1\nc,b,10,1\n")
    (tmp_path / "d.csv").write_text("source,target,demand\na,b,12\n")
    flags = "--paths", "all", "--prefer", "Short", "--weight", "DELAY", "--max-utilization", 1
    (found,) = run("solve", network, tmp_path / "d.csv", *flags, "--out", file, "--json")
    assert found["cost"] == pytest.approx(10 * 2 + 2 * 58, 1e-3) and found["status"] == "proven"
    assert "The cost of preferring short is 136" in run("verify", network, tmp_path / "d.csv", file)
    network.write_text(network.read_text().replace("58", "3"))
    assert "not the links' 'delay'" in run("verify", network, tmp_path / "d.csv", file, status=1)


def test_a_long_trace_sums_up_entries_and_change(run, tmp_path):
    (tmp_path / "t.hist").write_text(f"{LINE}\n" * 21)
    lines = run("solve", NETWORK, tmp_path / "t.hist", "--group-size", 4, "--prefer", "steady")
    figures = {line[:11].strip(): line[11:].split() for line in lines.splitlines()}
    assert figures["changed"][1] == "0.0" and int(figures["entries"][0]) > 12


def test_a_window_gets_weights(run, tmp_path):
    file = tmp_path / "s.ssdo"
    run("solve", NETWORK, DEMANDS, "--window", 2, "--group-size", 4, "--out", file)
    assert run("verify", NETWORK, DEMANDS, file).count("weights that sum to at most 4") == 2


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ([DEMANDS, "--window", 2, "--prefer", "short", "--max-paths", 1], "takes one of"),
        ([DEMANDS, "--group-size", 0], "group_size is 0"),
        ([DEMANDS, "--paths", "all", "--weight", "x"], "not every link has"),
        (["-", "--window", 2], "need a file"),
    ],
)
def test_what_cannot_be_done_is_refused(run, flags, cause):
    assert cause in run("solve", NETWORK, *flags, status=2)


@pytest.mark.parametrize("paths", ["4", "two-hop", "all"])
def test_the_changes_add_up_to_the_last_routing(loop, tmp_path, paths):
    lines = (ROOT / "examples" / "live.jsonl").read_text("utf-8")
    flags, file = ("--paths", paths, "--group-size", 16, "--prefer", "steady"), tmp_path / "s.ssdo"
    answers = loop(lines, *flags, "--out", file)
    assert [x["line"] for x in answers] == [1, 2, 3, 4] and answers[0]["changed_pairs"] == 12
    assert "line 3: node 'Kölln'" in answers[2]["error"] and answers[3]["snapshot"] == 2
    last, table = ssdo.read_solutions(file)[-1], table_of(answers)
    assert table == {pair: last.weights(*pair) for pair in table}
    assert loop(lines.splitlines()[-1], *flags, "--init", file)[0]["changed"] == []


@pytest.mark.parametrize(
    "bad",
    [
        b"1 2 3",
        b"hello",
        b"[1,",
        b"\xff\x00",
        b"[[1]]",
        b'{"demands": {"Berlin": {"Hamburg": 1}}, "failed": [["Berlin", "Hamburg"]]}',
        b'{"Berlin": {"Hamburg": 1}, "failed": {}}',
        LINE.replace("90", "-9").encode(),
        LINE.replace("90", "nan").encode(),
    ],
)
def test_a_bad_line_leaves_the_last_routing(loop, bad):
    first, error, last = loop(b"\n".join([LINE.encode(), bad, LINE.encode()]), "--prefer", "steady")
    assert set(error) == {"line", "error"} and "standard input, line 2" in error["error"]
    assert last["changed"] == [] and last["mlu"] == pytest.approx(first["mlu"])


@pytest.mark.parametrize(
    "data",
    [
        f"\n# a comment\n{LINE}\r\n\r\n".encode("utf-8-sig"),
        LINE.replace(" ", ","),
        LINE.replace(" ", ",0;"),
        "[[0,0,0,90],[0,0,30,0],[0,0,0,20],[0,0,0,0]]",
    ],
)
def test_a_line_as_people_write_it(loop, data):
    (found,) = loop(data)
    assert found["mlu"] == pytest.approx(110 / 180, 1e-3)


@pytest.mark.parametrize("encoding", ["utf-16", "cp1252"])
def test_lines_that_are_not_utf_8_need_their_encoding(loop, encoding):
    line = '{"berlin": {"Köln": 90}, "Hamburg": {"München": 30}, "München": {"Köln": 20}}\r\n'
    assert all("error" in answer for answer in loop(line.encode(encoding)))
    (found,) = loop(line.encode(encoding), "--encoding", encoding)
    assert found["mlu"] == pytest.approx(110 / 180, 1e-3)


def test_an_earlier_line_settles_the_decimal_mark(loop):
    lines = (LINE.replace(" ", ";").replace("90", each) for each in ("90,5", "1.000"))
    assert [x["mlu_before"] for x in loop("\n;;\n".join(lines), "--paths", 1)] == [90.5 / 40, 25]


def test_each_line_is_answered_before_the_next_is_sent():
    command = sys.executable, "-m", "ssdo", "solve", NETWORK, "-", "--paths", "2"
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen(command, env=environment(), text=True, **pipes) as process:
        for number, line in enumerate((LINE, "?", LINE), 1):
            print(line, file=process.stdin, flush=True)
            assert json.loads(process.stdout.readline())["line"] == number
        process.stdin.close()
        assert process.wait(60) == 0
