"""The engines, in the order in which those that suit a task get their turns."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from ssdo.algorithms.plus.admission.generation import GeneratedAdmission
from ssdo.algorithms.plus.admission.listed import ListedAdmission
from ssdo.algorithms.plus.all_routes.flows import FlowsBySource
from ssdo.algorithms.plus.columns.primal_dual import ColumnPrimalDual
from ssdo.algorithms.plus.columns.sweeps import ColumnSweeps
from ssdo.algorithms.plus.engine import Engine
from ssdo.algorithms.plus.listed.primal_dual import PrimalDual
from ssdo.algorithms.plus.listed.sweeps import Sweeps
from ssdo.algorithms.plus.preference.generation import GeneratedPreference
from ssdo.algorithms.plus.preference.listed import ListedPreference
from ssdo.algorithms.plus.preference.short_flows import ShortFlows
from ssdo.algorithms.plus.two_hop.products import Products
from ssdo.algorithms.plus.two_hop.soft_maximum import SoftMaximum

ENGINES: list[type[Engine]] = [
    SoftMaximum,
    Products,
    Sweeps,
    PrimalDual,
    FlowsBySource,
    ColumnSweeps,
    ColumnPrimalDual,
    ListedAdmission,
    GeneratedAdmission,
    ListedPreference,
    ShortFlows,
    GeneratedPreference,
]
_chosen: ContextVar[tuple[type[Engine], ...]] = ContextVar("engines", default=())


def engines() -> list[type[Engine]]:
    """Return the engines that a solve may use."""
    return list(_chosen.get() or ENGINES)


@contextmanager
def using(*chosen: type[Engine]) -> Iterator[None]:
    """Within the block, let this thread's solves use only the `chosen` engines."""
    token = _chosen.set(chosen)
    try:
        yield
    finally:
        _chosen.reset(token)
