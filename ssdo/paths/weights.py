"""What a switch can hold: whole weights with a small sum, on few paths."""

from dataclasses import dataclass
from numbers import Integral
from typing import NamedTuple

import numpy as np

from ssdo.arrays import BoolArray, FloatArray, IntArray, WideArray
from ssdo.errors import InputError
from ssdo.model.network import Node
from ssdo.paths.all_routes import AllPaths
from ssdo.paths.base import PathSet, Routing
from ssdo.paths.some_pairs import SomePairs

LARGEST_GROUP = 2**16  # Beyond it, rounding could hide which weights a split stands for.
_WHOLE = 1e-12  # A ratio that is this near to a fraction is that fraction.


@dataclass(frozen=True)
class Switch:
    """A pair's weights sum to at most `group_size`, on at most `max_paths`. None sets no limit."""

    group_size: int | None = None
    max_paths: int | None = None

    def __post_init__(self) -> None:
        for name, value in list(vars(self).items()):
            if value is None:
                continue
            if isinstance(value, bool) or not isinstance(value, Integral) or value < 1:
                raise InputError(f"{name} is {value!r:.60}; give a whole number, 1 or more")
            object.__setattr__(self, name, int(value))
        if (self.group_size or 0) > LARGEST_GROUP:
            raise InputError(f"group_size is {self.group_size:,}; give at most {LARGEST_GROUP:,}")

    def __bool__(self) -> bool:
        return bool(self.group_size or self.max_paths)

    @property
    def covers(self) -> str:
        """What follows the routes in the words for a bound that holds only under these limits."""
        limits = [f"whole weights that sum to at most {self.group_size}"] * bool(self.group_size)
        if count := self.max_paths:
            limits.append(f"at most {count} path{'s' * (count > 1)} a pair")
        return f" with {' and '.join(limits)}" if limits else ""

    @property
    def most_paths(self) -> int:
        """The most paths that a pair can use under both limits."""
        return min(self.group_size or 2**31, self.max_paths or 2**31)

    def holds(self, first_path: IntArray, ratios: FloatArray) -> BoolArray:
        """Say it of each pair's `ratios`, which begin at its `first_path`. Each pair has some."""
        is_few = np.add.reduceat(ratios > 0, first_path[:-1]) <= self.most_paths
        if self.group_size is None:
            return is_few
        return is_few & (group_totals(first_path, ratios, self.group_size) > 0)


def group_totals(first_path: IntArray, ratios: FloatArray, most: int = LARGEST_GROUP) -> WideArray:
    """Return the sum of each pair's weights in lowest terms, or zero if it would be over `most`."""
    parts, owners = np.flatnonzero(ratios % 1), len(first_path) - 1
    owner, totals = np.searchsorted(first_path, parts, "right") - 1, np.ones(owners, np.int64)
    denominators = _denominators(ratios[parts], most)
    totals[owner[denominators == 0]] = 0
    while (odd := np.flatnonzero(totals[owner] % np.maximum(denominators, 1))).size:
        totals[owner[odd]] = np.lcm(totals[owner[odd]], denominators[odd])
        totals[totals > most] = 0
    return totals


def _denominators(ratios: FloatArray, most: int) -> WideArray:
    """Expand each ratio as a continued fraction. It gets zero if no denominator will do."""
    found = np.zeros(len(ratios), np.int64)
    places = np.flatnonzero(ratios >= 1 / most - _WHOLE)
    rest, older, last = ratios[places], np.zeros(len(places)), np.ones(len(places))
    while len(places):
        with np.errstate(divide="ignore"):
            rest, term = np.modf(1 / rest)
        older, last = last, np.minimum(term * last + older, most + 1)
        scaled, is_open = ratios[places] * last, last <= most
        is_found = is_open & (np.abs(scaled - scaled.round()) <= _WHOLE * last)
        found[places[is_found]] = last[is_found]
        kept = is_open & ~is_found
        places, rest, older, last = places[kept], rest[kept], older[kept], last[kept]
    return found


def weights_of(some: SomePairs) -> WideArray:
    """Return each path's weight in lowest terms, or zero if its pair's ratios are not whole."""
    first_path = some.grouped()[1]
    totals = np.repeat(group_totals(first_path, some.ratios), np.diff(first_path))
    return np.rint(some.ratios * totals).astype(np.int64)


def split_weights(splits: dict[tuple[Node, ...], float]) -> dict[tuple[Node, ...], int]:
    """Return one pair's `splits` as weights in lowest terms, or raise InputError."""
    ratios = np.array([*splits.values()], np.float64)
    if not (total := group_totals(np.array([0, len(ratios)]), ratios)[0]):
        raise InputError("these split ratios are not whole weights; solve with a group_size")
    return {path: round(ratio * total) for path, ratio in splits.items()}


class Entries(NamedTuple):
    """The table entries of a routing: the sum of the weights, over every pair that has a route."""

    total: int
    most: int  # at one source
    fullest: int  # that source's position


def entries_of(routing: Routing, paths: PathSet, is_whole: bool = True) -> Entries:
    """Count over the allowed `paths`. Unless weights are `is_whole`, a path in use counts one."""
    some, size = routing.in_use(routing.stated_pairs), paths.network.n_nodes
    pairs, first_path = some.grouped()
    own = group_totals(first_path, some.ratios) if is_whole else np.diff(first_path)
    is_complete = isinstance(paths, AllPaths) and paths.is_connected
    counts = np.bincount(pairs // size, own - 1, size).astype(np.int64)
    counts += size - 1 if is_complete else np.count_nonzero(paths.counts, axis=1)
    return Entries(int(counts.sum()), int(counts.max()), int(counts.argmax()))
