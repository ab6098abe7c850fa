"""Turn the keys under `scenario` into every scenario that they combine to."""

import itertools
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from baselines.rounding import RULES
from experiments.config.values import is_amount, listed, require
from experiments.plan import EACH, NAMED, Scenario
from ssdo import InputError
from ssdo.paths.weights import LARGEST_GROUP
from ssdo.problems.base import Objective
from ssdo.problems.catalogue import DEFAULT

_MOST_DRAWS = 10_000


def _is_flag(value: Any) -> bool:
    return isinstance(value, bool)


def _is_positive(value: Any) -> bool:
    return is_amount(value) and value > 0


def _count_up_to(most: float) -> Callable[[Any], bool]:
    return lambda value: type(value) is int and 0 < value <= most


def _is_spread(value: Any) -> bool:
    return is_amount(value) and value <= 10


def _is_failures(value: Any) -> bool:
    return value == EACH or (is_amount(value) and (value < 1 or value == int(value)))


# Each takes one value or a list, in which null is its default. The last varies fastest.
_KEYS: dict[str, tuple[Callable[[Any], bool], str]] = {
    "unseen": (_is_flag, "true or false"),
    "in_order": (_is_flag, "true or false"),
    "load": (_is_positive, "an MLU above zero"),
    "paths": (_count_up_to(float("inf")), "a number of paths for each pair"),
    "capacities": (_is_spread, "a spread from 0 to 10"),
    "fluctuation": (is_amount, "zero or more"),
    "blind": (_is_flag, "true or false"),
    "both_ways": (_is_flag, "true or false"),
    "loss": (lambda value: _is_positive(value) and value <= 1, "a share above 0, and at most 1"),
    "draws": (_count_up_to(_MOST_DRAWS), f"a whole number from 1 to {_MOST_DRAWS:,}"),
    "pick": (lambda value: value in ("random", "busiest"), "random or busiest"),
    "failures": (_is_failures, f"a count of links, a share below one, or {EACH}"),
    "error": (_is_spread, "a spread from 0 to 10"),
    "period": (_is_positive, "a number of seconds above zero"),
    "group_size": (_count_up_to(LARGEST_GROUP), f"a whole number from 1 to {LARGEST_GROUP:,}"),
    "rounding": (lambda value: value in [*RULES], " or ".join(RULES)),
}
_OF_A_FAILURE = ("pick", "both_ways", "blind", "loss", "draws")


def scenarios_of(
    chosen: Mapping[str, Any], base: Scenario, objective: Objective
) -> tuple[Scenario, ...]:
    values = {key: listed(chosen.get(key)) or [None] for key in _KEYS}
    for key, (is_good, what) in _KEYS.items():
        require(all(x is None or is_good(x) for x in values[key]), f"scenario.{key}", what)
    if links := _named_links(chosen.get("links")):
        values["failures"] = [*listed(chosen.get("failures")), links]
    for key, needed in ("rounding", "group_size"), ("loss", "failures"), ("draws", "failures"):
        require(
            any(values[needed]) or not any(values[key]),
            f"scenario.{needed}",
            f"set, if scenario.{key} is",
        )
    if objective.may_drop and (any(values["in_order"]) or any(values["group_size"])):
        raise InputError(
            f"scenario.group_size and scenario.in_order serve the objective {DEFAULT.name}; "
            "leave them out"
        )
    each = (dict(zip(values, x, strict=True)) for x in itertools.product(*values.values()))
    return tuple(dict.fromkeys(replace(base, **_in_effect(own)) for own in each))


def _named_links(given: Any) -> tuple[tuple[str, str], ...]:
    links = listed(given)
    are_pairs = all(isinstance(each, list) and len(each) == 2 for each in links)
    require(are_pairs, "scenario.links", "a list of the links' ends, as in [[a,b],[b,c]]")
    return tuple((str(tail), str(head)) for tail, head in links)


def _in_effect(given: dict[str, Any]) -> dict[str, Any]:
    """Leave out what has no effect, so that scenarios which are the same compare equal."""
    failures = given["failures"]
    if failures == EACH:
        given |= {"failures": 1, "pick": EACH, "both_ways": True}
    elif isinstance(failures, tuple):
        given |= {"failures": len(failures), "pick": NAMED, "links": failures}
    unused = [*_OF_A_FAILURE] * (not failures) + ["draws"] * (given["pick"] not in (None, "random"))
    unused += ["in_order" if given["group_size"] else "rounding"]
    return {key: value for key, value in given.items() if value is not None and key not in unused}
