"""What `ssdo solve` says about a whole trace."""

from array import array
from collections import Counter, defaultdict
from typing import Any

import numpy as np

import ssdo
from ssdo.cli.summary import LAST_SPLITS, ONE_PATH, UNSEEN, size_of
from ssdo.formats.text.escaping import printable

Figures = dict[str, tuple[str, str]]

_LISTED = 5
_FIGURES = {
    "mlu_before": (LAST_SPLITS, ".6g"),
    "mlu_igp": ("IGP", ".6g"),
    "mlu": ("MLU after", ".6g"),
    "lower_bound": ("lower bound", ".6g"),
    "gap": ("gap", ".4%"),
    "moved": ("moved", ".1%"),
    "seconds": ("seconds", ".3g"),
}
_THROUGHPUT_FIGURES = {
    "demand": ("demand", ".6g"),
    "throughput": ("throughput", ".6g"),
    "satisfied": ("satisfied", ".2%"),
    "upper_bound": ("upper bound", ".6g"),
    **{key: _FIGURES[key] for key in ("gap", "moved", "seconds")},
}
_WISHED_FIGURES = {
    "cost_gap": ("cost gap", ".4%"),
    "entries": ("entries", ",.0f"),
    "most_entries": ("at fullest", ",.0f"),
    "changed_pairs": ("changed", ",.1f"),
}
_BETTER_HIGH = ("throughput", "satisfied", "upper_bound")


class Totals:
    """Takes the `facts` of every snapshot, in order from the first.

    `figures` has the title and the format of each fact to show, if they are not those of a solve.
    """

    def __init__(self, may_drop: bool = False, figures: Figures | None = None) -> None:
        usual = _THROUGHPUT_FIGURES if may_drop else _FIGURES
        self._may_drop, self._shown = may_drop, (figures or usual) | _WISHED_FIGURES
        self._figures: dict[str, array[float]] = defaultdict(lambda: array("d"))
        self._statuses: Counter[str] = Counter()
        self._busiest: Counter[str] = Counter()
        self._is_unseen = False

    def add(self, found: dict[str, Any]) -> None:
        self._shown = {key: shown for key, shown in self._shown.items() if key in found}
        if found.get("before") == ONE_PATH:  # The first snapshot has no last splits.
            found = found | {"mlu_before": np.nan}
        for key in {*self._shown, "unroutable_demand", "seconds"}:
            self._figures[key].append(found[key])
        self._statuses[found["status"]] += 1
        self._is_unseen = "window" in found
        for worst in found["losses" if self._may_drop else "busiest_links"][:1]:
            if self._may_drop or found["mlu"] > 0:
                self._busiest["{source} -> {target}".format(**worst)] += 1

    def as_text(self, paths: ssdo.PathSet) -> str:
        statuses = ", ".join(f"{count:,} {status}" for status, count in self._statuses.items())
        extreme = "worst" if self._may_drop else "highest"
        lines = [
            size_of(paths),
            *[UNSEEN] * self._is_unseen,
            f"{self._statuses.total():,} snapshots, solved in "
            f"{sum(self._figures['seconds']):.3g} s: {statuses}",
            f"{'':11}{'mean':>13}{'median':>13}{extreme:>13}  at snapshot",
        ]
        for key, (title, form) in self._shown.items():
            values = np.asarray(self._figures[key])
            at = np.nanargmin(values) if key in _BETTER_HIGH else np.nanargmax(values)
            cells = (
                f"{x:13{form}}" for x in (np.nanmean(values), np.nanmedian(values), values[at])
            )
            lines.append(f"{title:11}{''.join(cells)}  {at}")
        worst = "the pair that loses most" if self._may_drop else "the busiest link"
        lines += [f"most often {worst}"] if self._busiest else []
        lines += [f"  {count:<9,}{link}" for link, count in self._busiest.most_common(_LISTED)]
        if (left_out := np.asarray(self._figures["unroutable_demand"])).any():
            lines.append(
                f"left out: demand with no path in {np.count_nonzero(left_out):,} snapshots, at "
                f"most {left_out.max():.6g} in snapshot {left_out.argmax()}"
            )
        lines.append("--each or --json prints every snapshot")
        return "\n".join(map(printable, lines))
