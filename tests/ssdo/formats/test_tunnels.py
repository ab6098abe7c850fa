import pytest

import ssdo
from tests.ssdo.formats.files import CAPACITY, TUNNELS, write

SQUARE = ssdo.Network.from_matrix(CAPACITY)


def test_paths_come_shortest_first(tmp_path):
    paths = ssdo.read_paths(write(tmp_path, "t.txt", "Tunnels\n0 1: 0-2-1, 0-1\n\n"), SQUARE)
    assert paths.between(0, 1) == [(0, 1), (0, 2, 1)]


def test_a_faulty_first_line_is_no_title(tmp_path):
    with pytest.raises(ssdo.FileError, match="line 1"):
        ssdo.read_paths(write(tmp_path, "t.txt", b"0 2:0 2\n" + TUNNELS), SQUARE)


def test_names_may_hold_hyphens(tmp_path):
    network = ssdo.Network(["tor-1", "tor-2"], [0], [1], [1])
    paths = ssdo.read_paths(write(tmp_path, "t.txt", "tor-1 tor-2:tor-1-tor-2"), network)
    assert paths.between("tor-1", "tor-2") == [("tor-1", "tor-2")]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("1 3:1-3", "lacks"),
        ("0 1:0-2", "does not join"),
        ("0 1:0-2-0-1", "twice"),
        ("0 9:0-9", "'9'"),
    ],
)
def test_bad_paths_name_their_line(tmp_path, line, message):
    with pytest.raises(ssdo.FileError, match=f"line 3.*{message}"):
        ssdo.read_paths(write(tmp_path, "t.txt", TUNNELS + line.encode()), SQUARE)
