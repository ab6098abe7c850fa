"""`--max-utilization` as a gate: a command that misses it ends with a status of its own."""

import math
from argparse import Namespace

from ssdo.errors import InputError

FULL = 1 + 1e-9  # A higher utilisation is an overload, and not rounding.


class MissedTarget(Exception):
    """It is raised once all the output has been written."""


class Target:
    """Counts the MLUs that are over the limit, if there is one."""

    def __init__(self, arguments: Namespace) -> None:
        self.limit: float | None = arguments.max_utilization
        self._judged, self._missed = 0, list[float]()
        if self.limit is not None and not 0 < self.limit < math.inf:
            raise InputError(f"--max-utilization is {self.limit:g}; give a number above zero")
        if self.limit and arguments.objective == "throughput":
            raise InputError(
                "throughput fills links to their capacity; leave out --objective or "
                "--max-utilization"
            )

    def is_over(self, mlu: float) -> bool:
        """With no limit, say whether a link is over its capacity."""
        return mlu > (self.limit or 1.0) * FULL

    def judge(self, mlu: float) -> dict[str, float | bool]:
        """Count one MLU, and return what there is to say of it."""
        if not self.limit:
            return {}
        self._judged += 1
        self._missed += [mlu] * self.is_over(mlu)
        return {"max_utilization": self.limit, "target_met": not self.is_over(mlu)}

    def require_met(self, things: str, *other_causes: str) -> None:
        """Raise MissedTarget if one of the `things` was over the limit, or for another cause."""
        causes, count = list(other_causes), len(self._missed)
        if count and self._judged == 1:
            causes.insert(0, f"the MLU is {self._missed[0]:.6g}")
        elif count:
            share = f"{count:,} of {self._judged:,} {things}"
            causes.insert(0, f"the MLU is over it in {share}, and reaches {max(self._missed):.6g}")
        if self.limit and causes:
            raise MissedTarget(f"--max-utilization {self.limit:g} is missed: {'; '.join(causes)}")
