"""Route some demands by LP, in any of its forms."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from baselines.lp.backends import choice
from baselines.lp.backends.options import Options, Solved, all_backends
from baselines.lp.forms.detours import Demands, Relaxation
from baselines.lp.forms.flows import build_flow_model
from baselines.lp.forms.lazy import generate_constraints
from baselines.lp.forms.mixing import mix_choices
from baselines.lp.forms.ratios import build_model, model_size
from ssdo import ExplicitPaths, InputError, Network
from ssdo.arrays import FloatArray, IntArray
from ssdo.problems.catalogue import DEFAULT
from ssdo.problems.throughput import Throughput
from ssdo.runtime.memory import require_memory
from ssdo.warmup import warm_up_routings

# Below what HiGHS takes, so that only what plainly cannot fit is refused.
_BYTES_PER_VARIABLE = 400
_BYTES_PER_ENTRY = 100
_EXACT = 5e-7  # the gap within which an exact solve of the detours must prove itself
_PAIRS_PER_LINK = 4  # With fewer, the whole LP for throughput is quicker than mixing.


class Part(NamedTuple):
    """The LP's ratios for some of the paths. Any other path keeps its shortest-path ratio."""

    paths: IntArray
    ratios: FloatArray
    seconds: float = 0.0  # inside the solver
    backend: str = ""
    notice: str = ""
    link_prices: FloatArray | None = None


@dataclass(frozen=True)
class Router:
    """`form` is "ratios", the paper's LP; "detours"; or "lazy", the detours on few links.

    For throughput, the first two are the LP of flows. "lazy" mixes the choices of groups of pairs,
    unless they are too few for that to pay.
    """

    options: Options
    time_limit: float | None = None
    memory_limit: float | None = None
    form: str = "ratios"
    objective: str = DEFAULT.name

    def __post_init__(self) -> None:
        if self.form not in ("ratios", "detours", "lazy"):
            raise InputError(f"the LP's form is {self.form!r}; choose ratios, detours or lazy")

    def warm_up(self) -> None:
        """Load the back end and the kernels, and let Gurobi check its licence."""
        network = Network.from_matrix(np.ones((3, 3)))
        paths = ExplicitPaths.from_nodes(network, [(0, 1), (0, 2, 1)])
        replace(self, time_limit=None, memory_limit=None).route(paths, np.array([1]), np.ones(1))
        if self.form == "lazy" and self.objective == Throughput.name:
            mix_choices(paths, np.array([1]), np.ones(1), network.capacity, _EXACT, None)

    def index(self, paths: ExplicitPaths) -> None:
        """Build the indexes that depend on the paths alone."""
        warm_up_routings(paths)
        if self.form == "lazy":
            paths.link_index  # noqa: B018

    def require_room(self, paths: ExplicitPaths, pairs: IntArray) -> None:
        """Raise TooLargeError if the whole LP over `pairs` is needed, and cannot fit in memory."""
        if self.form != "lazy":
            variables, entries = model_size(paths, pairs)
            estimate = _BYTES_PER_VARIABLE * variables + _BYTES_PER_ENTRY * entries
            require_memory(estimate, f"an LP with {variables:,} variables", self.memory_limit)

    def route(
        self,
        paths: ExplicitPaths,
        pairs: IntArray,
        volumes: FloatArray,
        fixed_load: FloatArray | None = None,
    ) -> Part:
        """Return the splits of `volumes` between `pairs`, in increasing order, that score best."""
        if not len(pairs):
            return Part(pairs, volumes)
        if self.objective == Throughput.name:
            room = paths.network.capacity - (0.0 if fixed_load is None else fixed_load)
            return self._carry_most(paths, pairs, volumes, np.maximum(room, 0.0))
        self.require_room(paths, pairs)
        if self.form == "ratios":
            model = build_model(paths, pairs, volumes, fixed_load)
            solved = choice.solve(model.program, self.options, self.time_limit)
            ratios = model.ratios(solved.values)
            prices = np.maximum(solved.row_prices[: paths.network.n_links], 0.0)
            return Part(model.paths, ratios, solved.seconds, solved.backend, solved.notice, prices)

        demands = Demands(paths, pairs, volumes, fixed_load)
        if not (demands.load / paths.network.capacity).any():  # infinite links carry it all
            return Part(pairs[:0], volumes[:0])
        relaxation, solved = self._detours(demands, pairs)
        shares = relaxation.shares(solved.values)
        bound, prices = relaxation.certificate(solved.row_prices)
        if self.options.exact and relaxation.utilization(shares).max() > bound * (1 + _EXACT):
            # Capacities that span many orders can defeat this form's scaling.
            part = replace(self, form="ratios").route(paths, pairs, volumes, fixed_load)
            return part._replace(
                seconds=part.seconds + solved.seconds,
                backend=all_backends((part.backend, solved.backend)),
            )
        used = np.flatnonzero(shares)
        moved, owner = np.unique(relaxation.pairs[used], return_inverse=True)
        staying = np.maximum(1 - np.bincount(owner, shares[used]), 0.0)
        chosen = np.append(relaxation.detours[used], paths.first_path[moved])
        ratios = np.append(shares[used], staying)
        return Part(chosen, ratios, solved.seconds, solved.backend, solved.notice, prices)

    def _carry_most(
        self, paths: ExplicitPaths, pairs: IntArray, volumes: FloatArray, room: FloatArray
    ) -> Part:
        options = self.options
        if self.form == "lazy" and len(pairs) >= _PAIRS_PER_LINK * len(room):
            gap = options.tolerance or _EXACT
            found = mix_choices(paths, pairs, volumes, room, gap, self.time_limit)
            return Part(found.paths, found.ratios, found.seconds, "highs", "", found.link_prices)
        replace(self, form="ratios").require_room(paths, pairs)
        model = build_flow_model(paths, pairs, volumes, room)
        solved = choice.solve(model.program, options, self.time_limit)
        ratios = model.ratios(solved.values)
        prices = model.link_prices(solved.row_prices, len(room))
        return Part(model.paths, ratios, solved.seconds, solved.backend, solved.notice, prices)

    def _detours(self, demands: Demands, pairs: IntArray) -> tuple[Relaxation, Solved]:
        if self.form == "lazy":
            return generate_constraints(demands, self.options, self.time_limit)
        capacity = demands.network.capacity
        unit = demands.cut[0] or float((demands.load / capacity).max())
        whole = Relaxation(demands, np.flatnonzero(np.isfinite(capacity)), pairs, unit)
        options = self.options.for_detours(self.options.algorithm)
        return whole, choice.solve(whole.program, options, self.time_limit)
