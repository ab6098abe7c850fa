"""`make lint` checks the layers. A circle could still run through a package's `__init__`."""

import networkx as nx
import pytest

from tests.samples import python


def test_no_module_imports_itself_by_any_route():
    grimp = pytest.importorskip("grimp", reason="needs the extra 'dev'")
    found = grimp.build_graph("ssdo", "baselines", "experiments", cache_dir=None)
    graph = nx.DiGraph(
        {name: found.find_modules_directly_imported_by(name) for name in found.modules}
    )
    assert graph.has_edge("ssdo.solving.solver", "ssdo.paths.base")
    assert [each for each in nx.strongly_connected_components(graph) if len(each) > 1] == []


def test_a_solve_loads_no_file_reader():
    code = "import ssdo, sys; ssdo.Network, ssdo.solve, ssdo.verify; print(*sys.modules)"
    assert not [name for name in python("-c", code).stdout.split() if "ssdo.formats" in name]
