"""A matrix means the same however it is held."""

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import baselines.lp.exact
import ssdo
from ssdo.model.demand import checked_matrix
from tests.samples import HIGHS, ROOT, complete

NETWORK = ssdo.read_network(ROOT / "examples" / "network.csv")
DEMAND = ssdo.read_demands(ROOT / "examples" / "demands.csv", NETWORK)[0]
TABLE = pd.DataFrame(DEMAND, NETWORK.nodes, NETWORK.nodes)
ROWS = TABLE.stack().rename_axis(["from", "to"]).rename("sent").reset_index().query("sent > 0")
FORMS = {
    "sorted": TABLE.sort_index().sort_index(axis=1),
    "columns reversed": TABLE.iloc[:, ::-1],
    "pivot table": ROWS.pivot_table("sent", "from", "to", fill_value=0),
    "no labels": pd.DataFrame(DEMAND),
    "headings alone": TABLE.reset_index(drop=True),
    "sparse array": sparse.coo_array(DEMAND),
    "sparse matrix": sparse.csr_matrix(DEMAND),
    "masked diagonal": np.ma.masked_array(DEMAND + 7 * np.eye(4), np.eye(4)),
    "by columns": np.asfortranarray(DEMAND),
}


@pytest.mark.parametrize("form", FORMS)
def test_wherever_a_matrix_is_taken(form):
    paths, demand = ssdo.k_shortest_paths(NETWORK, 4), FORMS[form]
    first, lp = paths.shortest_routing(), baselines.lp.exact.LpAll(HIGHS)
    for each in paths, ssdo.two_hop_paths(NETWORK), ssdo.all_paths(NETWORK):
        solution = ssdo.solve(each, demand)
        assert solution.mlu == ssdo.solve(each, DEMAND).mlu
        assert ssdo.verify(each, demand, solution) == ssdo.verify(each, DEMAND, solution)
        assert (solution.routing.load(demand) == solution.routing.load(DEMAND)).all()
    best = ssdo.solve(paths, demand)
    assert best.mlu == pytest.approx(110 / 180, rel=1e-3) and first.mlu(demand) == 90 / 40
    assert (ssdo.split_unroutable(paths, demand)[0] == DEMAND).all()
    assert ssdo.moved_share(first, best, demand) == ssdo.moved_share(first, best, DEMAND)
    assert ssdo.solve_window(paths, [demand] * 2).mlus == pytest.approx(110 / 180, rel=2e-3)
    assert ssdo.sweep_failures(ssdo.all_paths(NETWORK), demand)[0].mlu == pytest.approx(1.375, 1e-3)
    assert paths.routing(lp.route(paths, demand).splits).mlu(DEMAND) == pytest.approx(110 / 180)


@pytest.mark.parametrize(
    ("demand", "message"),
    [
        (
            TABLE.rename(index={"Berlin": "Berln"}),
            "row 'Berln' is not a node .did you mean 'Berlin'",
        ),
        (TABLE.assign(Total=1), "column 'Total' is not a node"),
        (TABLE.rename(columns={"Berlin": "Köln"}), "two columns labelled 'Köln'"),
        (TABLE.iloc[:, ::-1].reset_index(drop=True), "only one side"),
        (ROWS.pivot_table("sent", "from", "to"), "is NaN.*fillna"),
        (ROWS, "not a matrix of numbers"),
        (pd.DataFrame(np.ones((3, 3))), r"shape \(3, 3\)"),
        (sparse.eye_array(3), r"shape \(3, 3\)"),
        (np.ma.masked_array(DEMAND, DEMAND > 50), "is NaN"),
    ],
)
def test_a_table_with_no_one_meaning_is_refused(demand, message):
    with pytest.raises(ssdo.InputError, match=message):
        ssdo.solve(ssdo.k_shortest_paths(NETWORK, 2), demand)


def numbered(nodes, labels=None):
    return ssdo.Network(nodes, [0, 1, 2], [1, 2, 0], [1, 1, 1], labels=labels)


def test_numbers_as_labels():
    matrix = np.array([[0, 1, 2], [3, 0, 4], [5, 6, 0]])
    for network, labels in (
        (numbered([3, 1, 2]), [3, 1, 2]),
        (numbered("312"), [3, 1, 2]),
        (numbered(range(3)), list("012")),
        (numbered(range(3), "123"), [1, 2, 3]),
        (numbered([2, 0, 1]), [2, 0, 1]),
    ):
        table = pd.DataFrame(matrix, labels, labels).iloc[::-1, ::-1]
        assert (checked_matrix(table, network) == matrix).all()
    with pytest.raises(ssdo.InputError, match="places, ids or names"):
        checked_matrix(pd.DataFrame(matrix), numbered([2, 0, 1]))


def test_labels_that_a_nameless_network_cannot_match_are_refused():
    with pytest.raises(ssdo.InputError, match=r"no names.*to_numpy"):
        checked_matrix(TABLE, complete(4))
    assert (checked_matrix(TABLE.to_numpy(), complete(4)) == DEMAND).all()


@pytest.mark.parametrize("nothing", [[], (), {}])
def test_an_empty_list_or_dictionary_is_no_demand(nothing):
    assert ssdo.solve(ssdo.all_paths(complete(3)), nothing).mlu == 0


def test_one_table_is_no_window():
    for demand in TABLE, sparse.csr_array(DEMAND):
        with pytest.raises(ssdo.InputError, match="a single matrix"):
            ssdo.solve_window(ssdo.k_shortest_paths(NETWORK, 2), demand)


def test_capacities_from_a_table_or_a_sparse_matrix():
    capacity = pd.DataFrame(NETWORK.matrix(NETWORK.capacity), NETWORK.nodes, NETWORK.nodes)
    network = ssdo.Network.from_matrix(capacity.sort_index().iloc[:, ::-1])
    assert network.nodes == (0, 1, 2, 3) and list(network.names) == sorted(NETWORK.nodes)
    assert ssdo.solve(ssdo.all_paths(network), TABLE).mlu == pytest.approx(110 / 180, rel=1e-3)
    plain = ssdo.Network.from_matrix(sparse.csr_array(capacity.to_numpy()))
    assert (plain.capacity == NETWORK.capacity).all()
    with pytest.raises(ssdo.InputError, match="column 'Bonn' and no such row"):
        ssdo.Network.from_matrix(capacity.rename(columns={"Köln": "Bonn"}))


def test_a_solve_leaves_the_callers_matrix_as_it_was():
    capacity = np.ones((4, 4))
    capacity[0, 1] = np.inf
    two_hop, demand = ssdo.two_hop_paths(ssdo.Network.from_matrix(capacity)), DEMAND.copy()
    for paths in two_hop, two_hop.explicit(), ssdo.all_paths(two_hop.network):
        for method in ["ssdo-plus", "ssdo"][: 2 - isinstance(paths, ssdo.AllPaths)]:
            ssdo.solve(paths, demand, method)
    assert (demand == DEMAND).all()
