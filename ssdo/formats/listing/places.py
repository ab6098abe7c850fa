"""Where a file puts its nodes, for a picture. No result depends on it, so nothing is an error."""

import math
import re
from collections.abc import Mapping
from functools import lru_cache
from typing import Any

from ssdo.formats.text.headings import meaning_of, role_of

Place = tuple[float, float]

NOWHERE = math.nan, math.nan
# Degrees are preferred to a drawing's own x and y.
_AXES = [({"longitude", "long", "lon", "lng"}, {"latitude", "lat"}), ({"x"}, {"y"})]
_AXIS_WORDS = {word for axes in _AXES for words in axes for word in words}
_POINTS = ("pos", "position", "coordinates")


def place_in(attributes: Mapping[Any, Any]) -> Place | None:
    """Return the place that a node's attributes give.

    >>> place_in({"Latitude": "52,5", "Longitude": 13.4}), place_in({"pos": "1,2!"})
    ((13.4, 52.5), (1.0, 2.0))
    """
    known = {str(key).lower(): value for key, value in attributes.items()}
    points: list[Any] = [
        [known[key] for words in axes for key in sorted(words & known.keys())[:1]] for axes in _AXES
    ]
    for point in points + [known[key] for key in _POINTS if key in known]:
        if isinstance(point, Mapping):
            point = [point.get("x"), point.get("y")]
        parts = re.findall(r"[^\s,!()\[\]]+", point) if isinstance(point, str) else point
        try:
            x, y = (float(str(part).replace(",", ".")) for part in parts[:2])
        except (TypeError, ValueError):
            continue
        if math.isfinite(x) and math.isfinite(y):
            return x, y
    return None


def is_coordinate(key: str) -> bool:
    return key.lower() in _AXIS_WORDS or key.lower() in _POINTS


@lru_cache(maxsize=1024)
def end_and_axis(heading: str) -> tuple[str, str] | None:
    """Return what a column of a table of links holds, if it is one such as "source_lat"."""
    words = meaning_of(heading).words
    end = role_of(" ".join(sorted(words - _AXIS_WORDS)))
    if len(axes := words & _AXIS_WORDS) == 1 and end in ("source", "target"):
        return end, min(axes)
    return None
