import gzip
import pickle
from pathlib import Path

import numpy as np
import pytest

import ssdo
from tests.ssdo.formats.files import CAPACITY, DEMAND, DEMANDS, write

SQUARE = ssdo.Network.from_matrix(CAPACITY)
CITIES = ssdo.Network(["Łódź", "Berlin", "NA"], [0, 1], [1, 2], [1, 1])


@pytest.mark.parametrize("name", DEMANDS)
@pytest.mark.parametrize("packed", [False, True])
def test_every_format_gives_the_same_matrix(tmp_path, name, packed):
    file = write(
        tmp_path, name + ".gz" * packed, gzip.compress(DEMANDS[name]) if packed else DEMANDS[name]
    )
    (matrix,) = ssdo.read_demands(file, SQUARE)
    assert (matrix == DEMAND).all()


@pytest.mark.parametrize("name", [name for name in DEMANDS if name.endswith((".csv", ".hist"))])
def test_a_continental_spreadsheet_with_a_title(tmp_path, name):
    text = DEMANDS[name].decode().replace(",", ";").replace(".", ",").replace("\n", "\r\n\r\n")
    (matrix,) = ssdo.read_demands(
        write(tmp_path, name, f"Traffic in May\r\n{text}".encode("utf-16")), SQUARE
    )
    assert (matrix == DEMAND).all()


@pytest.mark.parametrize(
    "content",
    [
        "From,To,Traffic [Mbps]\nŁódź,NA,3\n".encode("utf-16"),
        "src,dst,bytes\nłódź,na,1\nŁódź,NA,2\n",
        "from\\to,Łódź,NA\nŁódź,-,3\nNA,,-\n",
        "Łódź,NA,3\n",
    ],
)
def test_names(tmp_path, content):
    (matrix,) = ssdo.read_demands(write(tmp_path, "d.csv", content), CITIES)
    assert matrix[0, 2] == matrix.sum() == 3


@pytest.mark.parametrize(
    "times",
    [
        ("125", "0", "59.9"),
        ("2024-01-31T10:02:05Z", "2024-01-31 11:00:00+01:00", "31.01.2024 10:00:59"),
    ],
)
def test_records_are_summed_into_intervals(tmp_path, times, monkeypatch):
    monkeypatch.setattr("ssdo.formats.demands.records._CHUNK", 2)
    rows = "".join(f"{time},0,1,{size}\n" for time, size in zip(times, (4, 1, 2), strict=True))
    file = write(tmp_path, "d.csv", "timestamp,src,dst,bytes\n" + rows)
    assert [matrix[0, 1] for matrix in ssdo.read_demands(file, SQUARE, interval=60)] == [3, 0, 4]
    with pytest.raises(ssdo.FileError, match="--interval"):
        ssdo.read_demands(file, SQUARE)


@pytest.mark.parametrize("times", [("45366.41668", "45366.41737"), ("45366.4166782407", "45466")])
def test_a_spreadsheets_day_numbers_are_not_taken_for_seconds(tmp_path, times):
    file = write(tmp_path, "d.csv", "time,src,dst,bytes\n" + "".join(f"{t},0,1,4\n" for t in times))
    with pytest.raises(ssdo.FileError, match="day numbers"):
        ssdo.read_demands(file, SQUARE, interval=60)


def test_snapshots_may_be_written_with_a_point(tmp_path):
    file = write(tmp_path, "d.csv", "snapshot,src,dst,demand\n0.0,0,1,4\n1E+00,0,1,5\n")
    assert [matrix[0, 1] for matrix in ssdo.read_demands(file, SQUARE)] == [4, 5]


@pytest.mark.parametrize("name", ["long.hist", "long.hist.gz", "long.npy", "long.npz"])
def test_long_traces_are_read_as_they_are_used(tmp_path, name, monkeypatch):
    monkeypatch.setattr("ssdo.formats.demands.flattened._HELD_VALUES", 0)
    monkeypatch.setattr("ssdo.formats.demands.numpy_files._HELD_BYTES", 0)
    rows = np.arange(50)[:, None] * DEMAND.ravel()
    rows[40, 1] = -1
    {".npy": np.save, ".npz": np.savez_compressed}.get(Path(name).suffix, np.savetxt)(
        tmp_path / name, rows
    )
    trace = ssdo.read_demands(tmp_path / name, SQUARE)
    assert [trace[time][0, 1] for time in (7, 3, -1, 3)] == [28, 12, 196, 12]
    with pytest.raises(ssdo.FileError, match=r"(line 41|snapshot 40).*negative"):
        list(trace)


def test_a_folder_is_read_in_the_order_of_its_numbers(tmp_path):
    for number in (10, 2, 1):
        np.save(tmp_path / f"tm_{number}.npy", DEMAND * number)
    assert [matrix[0, 3] for matrix in ssdo.read_demands(tmp_path, SQUARE)] == [1, 2, 10]


def test_a_pickle_cannot_run_anything(tmp_path):
    class Visitor:
        def __reduce__(self):
            return Path.touch, (tmp_path / "visited",)

    for value in (
        Visitor(),
        np.array([Visitor()]),
        {"a": DEMAND},
        DEMAND.tolist(),
        DEMAND.astype(object),
    ):
        with pytest.raises(ssdo.FileError, match="only NumPy arrays"):
            ssdo.read_demands(write(tmp_path, "d.pkl", pickle.dumps(value)), SQUARE)
    assert not (tmp_path / "visited").exists()


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("d.csv", "src,dst,demand\n\nBerln,NA,1\n", "line 3: node 'Berln'.*did you mean 'Berlin'"),
        ("d.csv", "src,dst,demand\nBerlin,NA,nan\n", "line 2.*not finite"),
        ("d.csv", "src,dst,demand\nBerlin,NA,\n", "line 2.*no demand"),
        ("d.csv", "src,dst,bytes,rate\nBerlin,NA,1,2\n", "line 1.*could each be the demand"),
        ("d.csv", "time,src,dst,bytes\n01/02/2024,Berlin,NA,1\n", "line 2.*either order"),
        ("d.csv", "0,1,2\n1,0,2\n", "no matrix for 3 nodes"),
        ("d.hist", "0 1 2 3 4 5 6 7 8\n1 2 3\n", "line 2.*3 values.*needs 9"),
        ("d.npy", DEMANDS["d.npy"], r"shape \(4, 4\)"),
        ("d.xlsx", b"PK\x05\x06" + bytes(18), "not text"),
    ],
    ids=lambda value: repr(value)[:24],
)
def test_bad_files_name_the_line_and_the_cause(tmp_path, name, content, message):
    with pytest.raises(ssdo.FileError, match=f"{name}.*{message}"):
        ssdo.read_demands(
            write(tmp_path, name, content), CITIES, interval=1 if "time" in str(content) else None
        )


def test_three_rows_of_three_numbers(tmp_path):
    network = ssdo.Network.from_matrix(np.ones((3, 3)))
    assert (
        ssdo.read_demands(write(tmp_path, "d.csv", "0,2,1\n0,0,1\n0,0,0\n"), network)[0][0, 1] == 2
    )
    with pytest.raises(ssdo.FileError, match="could be a matrix or rows"):
        ssdo.read_demands(write(tmp_path, "d.csv", "0,1,2\n0,2,1\n1,2,1\n"), network)


def test_public_traces(data):
    for name in "ab":
        folder = data / "figret" / f"Facebook_pod_{name}"
        network = ssdo.read_network(folder)
        assert [len(ssdo.read_demands(folder / part, network)) for part in ("train", "test")] == [
            7500,
            2500,
        ]
    network = ssdo.read_network(data / "teal/B4.json")
    paths, trace = (
        ssdo.k_shortest_paths(network, 4),
        ssdo.read_demands(data / "teal/B4-traffic", network),
    )
    assert [ssdo.solve(paths, demand).status for demand in trace] == ["proven"] * 36
