"""What every LP back end takes and returns."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from baselines.method import OutOfTime
from ssdo import InputError
from ssdo.arrays import FloatArray, IntArray

# For an LP that comes reduced and scaled. Devex pricing (1) costs least for each iteration.
_SIMPLEX = {"presolve": "off", "simplex_scale_strategy": 0, "simplex_dual_edge_weight_strategy": 1}


@dataclass(frozen=True)
class Options:
    backend: str = "auto"  # Gurobi where it is licensed for the model, else HiGHS through PuLP
    algorithm: str = "ipm"  # "auto" lets a method race the two, and is otherwise interior point
    tolerance: float | None = None  # stop interior point, or PDLP, at this relative gap
    highs: Mapping[str, Any] = field(default_factory=dict)  # HiGHS's own options, by its names
    threads: int | None = None  # for Gurobi and PDLP; by default, all that the process may use

    def __post_init__(self) -> None:
        if self.backend not in ("auto", "gurobi", "pulp", "highs", "pdlp"):
            raise InputError(
                f"lp.backend is {self.backend!r}; choose auto, gurobi, pulp, highs or pdlp"
            )
        if self.algorithm not in ("auto", "ipm", "simplex"):
            raise InputError(f"lp.algorithm is {self.algorithm!r}; choose auto, ipm or simplex")
        is_simplex = self.algorithm == "simplex"
        if self.tolerance is not None and (is_simplex or not 0 < self.tolerance < 1):
            raise InputError("lp.tolerance must lie between 0 and 1, and needs lp.algorithm=ipm")
        if self.threads is not None and not (isinstance(self.threads, int) and self.threads > 0):
            raise InputError(f"lp.threads is {self.threads!r}; give a whole number, one or more")
        if not isinstance(self.highs, Mapping):
            raise InputError("lp.highs must name HiGHS's options, as in +lp.highs.presolve=off")

    @property
    def exact(self) -> bool:
        return self.tolerance is None and self.backend != "pdlp"

    def for_detours(self, algorithm: str) -> "Options":
        """Return these options with `algorithm`, and what suits it on an LP of detours."""
        tuned = _SIMPLEX if algorithm == "simplex" else {"presolve": "off"}
        return replace(self, algorithm=algorithm, highs={**tuned, **self.highs})


class Basis(NamedTuple):
    """HiGHS's status of each variable and of each row."""

    columns: IntArray
    rows: IntArray


class Solved(NamedTuple):
    values: FloatArray
    row_prices: FloatArray  # how much the objective falls as each row's bound rises
    seconds: float  # inside the solver
    backend: str
    notice: str = ""
    basis: Basis | None = None


def all_backends(names: Iterable[str]) -> str:
    """Name the back ends of several solves, among which `auto` may have changed its choice."""
    return "+".join(sorted({each for name in names for each in name.split("+") if each}))


def time_left(limit: float | None, spent: float) -> float | None:
    """Return what remains of a limit that several solves share, or raise OutOfTime."""
    if limit is not None and spent >= limit:
        raise OutOfTime("the LP solver reached the time limit")
    return limit and limit - spent
