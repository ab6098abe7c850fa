"""Random networks and traffic, in every format and spelling, give the LP's optimum back."""

import csv
import gzip
import io
from functools import cache

import numpy as np
import pytest

import ssdo
from tests.samples import optimum
from tests.ssdo.formats.writers import (
    DEMAND_WRITERS,
    NETWORK_WRITERS,
    NUMBERED,
    random_instance,
    workbook,
)

SEEDS = range(12)
EVERY_PATH = 16  # between two of five nodes, so that the order of the nodes cannot matter


@cache
def optima(seed):
    it = random_instance(seed)
    paths = ssdo.k_shortest_paths(ssdo.Network.from_matrix(it.capacity), EVERY_PATH, cache=False)
    return [optimum(paths, matrix) for matrix in it.trace]


def spelled(it, rows):
    """Return a table as a spreadsheet or a person might save it."""
    separator, text = it.pick(",", ";", "\t", "|"), io.StringIO()
    mark = it.pick(".", ",") if separator == ";" else "."
    writer = csv.writer(
        text, delimiter=separator, quoting=it.pick(csv.QUOTE_MINIMAL, csv.QUOTE_ALL)
    )
    text.write(it.pick("", "Exported in May\n\n", "# a comment\n", f"sep={separator}\n"))
    for row in rows:
        writer.writerow(str(c).replace(".", mark) if isinstance(c, float) else c for c in row)
        text.write(it.pick("", "", "", "\n"))
    return text.getvalue().replace("\r\n", "\n")


def saved(it, file, folder):
    name, content = file.name, file.content
    if isinstance(content, list) and it.pick(True, False, False, False):
        name, content = "book.xlsx", workbook(Sheet1=content)
    elif isinstance(content, list):
        content = spelled(it, content)
    if isinstance(content, str):
        content = content.replace("\n", it.pick("\n", "\r\n", "\r"))
        content = content.encode(it.pick("utf-8", "utf-8-sig", "utf-16", "utf-32"))
    if file.name != "weights.intra":
        name = it.pick(name, name.upper(), "no suffix")
    if it.pick(True, False, False):
        name, content = name + ".gz", gzip.compress(content)
    folder.mkdir(parents=True)
    (folder / name).write_bytes(content)
    return folder / name


def check(folder, seed, network_kind=None, demand_kind=None):
    it = random_instance(seed)
    it = it._replace(
        random=np.random.default_rng([seed, *str(network_kind or demand_kind).encode()])
    )
    network_kind = network_kind or it.pick(*NETWORK_WRITERS)
    if network_kind in NUMBERED:
        it = it._replace(names=list(range(len(it.names))))
    links = NETWORK_WRITERS[network_kind](it)
    demands = DEMAND_WRITERS[demand_kind or it.pick(*DEMAND_WRITERS)](it)
    has_unit = links.has_unit or demands.has_unit
    network = ssdo.read_network(
        saved(it, links, folder / "net"),
        **links.choices,
        capacity_unit="Gbps" if has_unit and not links.has_unit else None,
    )
    trace = ssdo.read_demands(
        saved(it, demands, folder / "my traffic (2)"),
        network,
        **demands.choices,
        demand_unit="Gbps" if has_unit and not demands.has_unit else None,
    )
    paths = ssdo.k_shortest_paths(network, EVERY_PATH, cache=False)
    found = [ssdo.solve(paths, matrix, gap=1e-6).mlu for matrix in trace]
    assert found == pytest.approx(optima(seed)[: demands.snapshots], rel=1e-5)

    # The optimum could hide a fault far from the busiest link.
    order = np.ix_(*[[network.names.index(str(name)) for name in it.names]] * 2)
    scale = network.capacity.sum() / it.capacity.sum()
    assert network.matrix(network.capacity)[order] == pytest.approx(scale * it.capacity)
    for matrix, written in zip(trace, it.trace, strict=False):
        assert matrix[order] == pytest.approx(scale * written)


@pytest.mark.parametrize("kind", NETWORK_WRITERS)
def test_a_network(tmp_path, kind):
    for seed in SEEDS:
        check(tmp_path / str(seed), seed, network_kind=kind)


@pytest.mark.parametrize("kind", DEMAND_WRITERS)
def test_demands(tmp_path, kind):
    for seed in SEEDS:
        check(tmp_path / str(seed), seed, demand_kind=kind)
