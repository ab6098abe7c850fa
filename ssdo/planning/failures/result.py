"""What one failure does."""

from dataclasses import dataclass

from ssdo.model.network import Circuit, Link
from ssdo.problems.base import relative_gap
from ssdo.solution import Status

_ROUNDING = 1e-9  # A throughput that falls by a smaller share has not changed.


@dataclass(frozen=True)
class Failure:
    """The best that can be done without the directed links in `failed`.

    One of several parallel links is given as (tail, head, the circuit's name).

    `mlu` and `lower_bound` are for the demand that still has a path. The rest, that of
    `unroutable_pairs` pairs, comes to `unroutable_demand`. `stranded_demand` is the part of it that
    had a path before, and neither starts nor ends at a node that has failed.

    `mlu_local` and `mlu_igp` are the MLUs under those reactions, if they were asked for. A case is
    `settled` if the routing and the bound of a smaller one answer it, so that it took no solve.

    For the objective "throughput", the three fields from `throughput` on are set, and `lost` is the
    traffic that the failure costs. The others are then as in `Solution`. `lost_local` and
    `lost_igp` are how much less than `intact_throughput` gets through under the reactions, where a
    path delivers its traffic over the utilisation of its most overloaded link.
    """

    name: str
    failed: tuple[Link | Circuit, ...]
    mlu: float
    lower_bound: float
    status: Status
    unroutable_demand: float
    unroutable_pairs: int
    busiest_link: Link | None
    seconds: float
    throughput: float | None = None
    upper_bound: float | None = None
    intact_throughput: float | None = None
    mlu_local: float | None = None
    mlu_igp: float | None = None
    settled: bool = False
    stranded_demand: float = 0.0
    lost_local: float | None = None
    lost_igp: float | None = None

    @property
    def gap(self) -> float:
        return relative_gap(
            self.mlu if self.upper_bound is None else self.upper_bound, self.lower_bound
        )

    @property
    def lost(self) -> float | None:
        """How much less is carried than on the intact network, to within the two gaps."""
        if self.throughput is None or self.intact_throughput is None:
            return None
        fall = self.intact_throughput - self.throughput
        return fall if fall > _ROUNDING * self.intact_throughput else 0.0

    @property
    def harm(self) -> float:
        """The loss or else the MLU, under the first reaction if there is one."""
        figures = self.lost_local, self.lost_igp, self.lost, self.mlu_local, self.mlu_igp, self.mlu
        return next(figure for figure in figures if figure is not None)


def severity(failure: Failure) -> tuple[float, ...]:
    """Return the key that puts the worst first.

    An MLU leaves out the traffic that is cut off, so that counts for more. A loss includes it.
    """
    if failure.lost is not None:
        return -failure.harm, -failure.unroutable_demand
    cut_off = failure.unroutable_demand
    return -failure.stranded_demand, -bool(cut_off), -failure.harm, -cut_off
