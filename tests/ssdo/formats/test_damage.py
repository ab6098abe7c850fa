"""Whatever is done to a file, it loads validly or raises our own error, on one line."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ssdo
from tests.samples import ROOT
from tests.ssdo.formats.files import CAPACITY, DEMANDS, NETWORKS, TUNNELS, write
from tests.ssdo.formats.writers import DEMAND_WRITERS, NETWORK_WRITERS, random_instance

SQUARE = ssdo.Network.from_matrix(CAPACITY)
FILES = {
    **NETWORKS,
    **DEMANDS,
    "tunnels.txt": TUNNELS,
    "timed.csv": b"time,src,dst,bytes\n2024-01-31 10:00:00,0,1,5\n2024-01-31 10:01:30,1,2,2.5\n",
    **{file.name: file.read_bytes() for file in sorted(ROOT.glob("tests/stored/*.ssdo"))},
}
TOKENS = [bytes([sign]) for sign in b'\n,; "-.[]{}<>0#:\0\xff'] + [
    b"",
    b"nan",
    b"1e999",
    b"9" * 400,
    b"null",
]
EDITS = st.lists(
    st.tuples(
        st.integers(0, 10**6), st.integers(0, 12), st.sampled_from(TOKENS) | st.binary(max_size=2)
    ),
    max_size=4,
)


def mutated(content, edits, cut):
    for place, length, token in edits:
        place %= len(content) + 1
        content = content[:place] + token + content[place + length :]
    return content if cut is None else content[: cut % (len(content) + 1)]


def load(file):
    if file.name in NETWORKS:
        assert (ssdo.read_network(file).capacity > 0).all()
    elif file.name == "tunnels.txt":
        ssdo.read_paths(file, SQUARE).check()
    elif file.suffix == ".ssdo":
        ssdo.read_solutions(file)[0].routing.check()
    else:
        for matrix in ssdo.read_demands(
            file, SQUARE, interval=60 if "timed" in file.name else None
        )[:3]:
            assert matrix.shape == (4, 4) and np.isfinite(matrix).all() and matrix.min() >= 0


@pytest.mark.parametrize("name", FILES)
@given(edits=EDITS, cut=st.none() | st.integers(0, 10**6))
@settings(max_examples=150)
def test_truncated_and_mutated_files(tmp_path, name, edits, cut):
    try:
        load(write(tmp_path, name, mutated(FILES[name], edits, cut)))
    except ssdo.FileError as error:
        assert name in str(error) and "\n" not in str(error)


@pytest.mark.parametrize(
    ("writers", "kind"),
    [(writers, kind) for writers in (NETWORK_WRITERS, DEMAND_WRITERS) for kind in writers],
    ids=lambda value: value if isinstance(value, str) else "",
)
@given(edits=EDITS, cut=st.none() | st.integers(0, 10**6), seed=st.integers(0, 3))
@settings(max_examples=40)
def test_every_format_when_damaged(tmp_path, writers, kind, edits, cut, seed):
    file = writers[kind](random_instance(seed, size=4)._replace(names=[0, 1, 2, 3]))
    content = file.content
    if isinstance(content, list):
        content = "".join(",".join(map(str, row)) + "\n" for row in content)
    content = content.encode() if isinstance(content, str) else content
    path = write(tmp_path, file.name, mutated(content, edits, cut))
    try:
        if writers is NETWORK_WRITERS:
            assert (ssdo.read_network(path, **file.choices).capacity > 0).all()
        else:
            for matrix in ssdo.read_demands(path, SQUARE, **file.choices)[:3]:
                assert matrix.shape == (4, 4) and np.isfinite(matrix).all() and matrix.min() >= 0
    except ssdo.FileError as error:
        assert file.name in str(error) and "\n" not in str(error)
