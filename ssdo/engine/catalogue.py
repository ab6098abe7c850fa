"""The engines, in the order in which those that suit a task get their turns."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from ssdo.engine.base import Engine
from ssdo.engine.methods import PrimalDual, Sweeps
from ssdo.engine.special.flows.least_mlu import FlowsBySource
from ssdo.engine.special.flows.short import ShortFlows
from ssdo.engine.special.two_hop.first import TwoHopFirst
from ssdo.engine.special.two_hop.products import Products
from ssdo.engine.special.two_hop.soft_maximum import SoftMaximum

ENGINES: list[type[Engine]] = [
    SoftMaximum,
    Products,
    TwoHopFirst,
    FlowsBySource,
    ShortFlows,
    Sweeps,
    PrimalDual,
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
