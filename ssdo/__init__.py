"""Traffic engineering: the least maximum link utilisation, or the most throughput, with a proof.

Names load on first use, so that `ssdo --help` does not wait for NumPy and Numba.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "0.1.0"

if TYPE_CHECKING:
    from ssdo.bottleneck import Bottleneck as Bottleneck
    from ssdo.bottleneck import find_bottleneck as find_bottleneck
    from ssdo.errors import FileError as FileError
    from ssdo.errors import InputError as InputError
    from ssdo.errors import NoPathError as NoPathError
    from ssdo.errors import SsdoError as SsdoError
    from ssdo.errors import TooLargeError as TooLargeError
    from ssdo.errors import VerificationError as VerificationError
    from ssdo.evaluation import Evaluation as Evaluation
    from ssdo.evaluation import evaluate as evaluate
    from ssdo.failures import Failure as Failure
    from ssdo.failures import sweep_failures as sweep_failures
    from ssdo.formats.demands.reading import read_demands as read_demands
    from ssdo.formats.groups import read_groups as read_groups
    from ssdo.formats.networks.reading import read_network as read_network
    from ssdo.formats.path_writing import write_paths as write_paths
    from ssdo.formats.solutions.archive import read_solutions as read_solutions
    from ssdo.formats.solutions.archive import write_solutions as write_solutions
    from ssdo.formats.solutions.routings import read_routings as read_routings
    from ssdo.formats.tunnels import read_paths as read_paths
    from ssdo.igp import Igp as Igp
    from ssdo.network import Network as Network
    from ssdo.paths.all_routes import AllPaths as AllPaths
    from ssdo.paths.all_routes import all_paths as all_paths
    from ssdo.paths.base import PathSet as PathSet
    from ssdo.paths.base import Routing as Routing
    from ssdo.paths.base import split_unroutable as split_unroutable
    from ssdo.paths.explicit import ExplicitPaths as ExplicitPaths
    from ssdo.paths.shortest import edge_disjoint_paths as edge_disjoint_paths
    from ssdo.paths.shortest import k_shortest_paths as k_shortest_paths
    from ssdo.paths.two_hop import TwoHopPaths as TwoHopPaths
    from ssdo.paths.two_hop import two_hop_paths as two_hop_paths
    from ssdo.rerouting import carry_over as carry_over
    from ssdo.rerouting import moved_share as moved_share
    from ssdo.solution import Solution as Solution
    from ssdo.solver import solve as solve
    from ssdo.trace import Trace as Trace
    from ssdo.verification import verify as verify
    from ssdo.window import WindowSolution as WindowSolution
    from ssdo.window import solve_window as solve_window

_NAMES = {
    "bottleneck": ["Bottleneck", "find_bottleneck"],
    "errors": [
        "FileError",
        "InputError",
        "NoPathError",
        "SsdoError",
        "TooLargeError",
        "VerificationError",
    ],
    "evaluation": ["Evaluation", "evaluate"],
    "failures": ["Failure", "sweep_failures"],
    "formats.groups": ["read_groups"],
    "formats.demands.reading": ["read_demands"],
    "formats.networks.reading": ["read_network"],
    "formats.path_writing": ["write_paths"],
    "formats.solutions.archive": ["read_solutions", "write_solutions"],
    "formats.solutions.routings": ["read_routings"],
    "formats.tunnels": ["read_paths"],
    "igp": ["Igp"],
    "network": ["Network"],
    "paths.all_routes": ["AllPaths", "all_paths"],
    "paths.base": ["PathSet", "Routing", "split_unroutable"],
    "paths.explicit": ["ExplicitPaths"],
    "paths.shortest": ["edge_disjoint_paths", "k_shortest_paths"],
    "paths.two_hop": ["TwoHopPaths", "two_hop_paths"],
    "rerouting": ["carry_over", "moved_share"],
    "solution": ["Solution"],
    "solver": ["solve"],
    "trace": ["Trace"],
    "verification": ["verify"],
    "window": ["WindowSolution", "solve_window"],
}
_HOMES = {name: module for module, names in _NAMES.items() for name in names}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'ssdo' has no attribute {name!r}")
    globals()[name] = getattr(import_module(f"ssdo.{_HOMES[name]}"), name)
    return globals()[name]


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
