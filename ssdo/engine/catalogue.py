"""The engines, in the order in which those that suit a task get their turns."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from ssdo.engine.admission.generation import GeneratedAdmission
from ssdo.engine.admission.listed import ListedAdmission
from ssdo.engine.base import Engine
from ssdo.engine.columns.primal_dual import ColumnPrimalDual
from ssdo.engine.columns.sweeps import ColumnSweeps
from ssdo.engine.listed.primal_dual import PrimalDual
from ssdo.engine.listed.sweeps import Sweeps
from ssdo.engine.preference.generation import GeneratedPreference
from ssdo.engine.preference.listed import ListedPreference
from ssdo.engine.preference.short_flows import ShortFlows
from ssdo.engine.special.flows.least_mlu import FlowsBySource
from ssdo.engine.special.two_hop.products import Products
from ssdo.engine.special.two_hop.soft_maximum import SoftMaximum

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
