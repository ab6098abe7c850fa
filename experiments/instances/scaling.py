"""Scale traffic so that the optimal MLU of every matrix is a given load."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache

import ssdo
from experiments.instances.loading import Instance
from ssdo import InputError, PathSet, Trace
from ssdo.arrays import FloatArray
from ssdo.runtime.storage import digest
from ssdo.tasks.progress import quiet

_GAP = 1e-4
# A solve that stalls or runs out of time still serves, if it is proven this close.
_WIDEST_GAP, _SECONDS = 1e-2, 60.0


@quiet()
def load_factor(paths: PathSet, matrix: FloatArray, load: float) -> float:
    """Return the factor that gives `matrix` the optimum `load`, or one if it loads no link."""
    demand = ssdo.split_unroutable(paths, matrix)[0]
    solution = ssdo.solve(paths, demand, gap=_GAP, time_limit=_SECONDS)
    if solution.gap > _WIDEST_GAP:
        raise InputError(
            f"scenario.load needs each matrix's optimum, and one is proven only within "
            f"{solution.gap:.1%}; leave it out"
        )
    return load / solution.mlu if solution.mlu else 1.0


def at_load(instance: Instance, load: float | None) -> Instance:
    """Return `instance` with each matrix scaled as it is read.

    The training matrices are scaled too, or a learned method would be tested at a scale that it
    had never seen.
    """
    if load is None:
        return instance
    paths, traffic = instance.paths, instance.traffic

    def scaled(trace: Sequence[FloatArray]) -> Trace:
        factor = cache(lambda time: load_factor(paths, trace[time], load))
        return Trace(len(trace), lambda time: trace[time] * factor(time))

    def before(snapshot: int) -> FloatArray:
        matrix = traffic.previous(snapshot)
        assert matrix is not None
        return matrix * load_factor(paths, matrix, load)

    history, test = scaled(traffic.history), scaled(traffic.test)
    own = replace(traffic, history=history, test=test, before=before if traffic.before else None)
    return replace(instance, traffic=own, data_key=digest(instance.data_key, load))
