"""The table of words in `words.toml`, as sets."""

import tomllib
from pathlib import Path
from types import SimpleNamespace

_TABLE = tomllib.loads(Path(__file__).with_suffix(".toml").read_text("utf-8"))


def _section(name: str) -> SimpleNamespace:
    sets: dict[str, frozenset[str]] = {}
    for key, text in _TABLE[name].items():
        parts = (sets[word[1:]] if word[0] == "+" else [word] for word in text.split())
        sets[key] = frozenset[str]().union(*parts)
    return SimpleNamespace(**sets)


USUAL, RARE, HEADING, DIRECTION = map(_section, ("usual", "rare", "heading", "direction"))
STATE, LINK, AMOUNT = map(_section, ("state", "link", "amount"))
ROW, COUNTER, GROUP = map(_section, ("row", "counter", "group"))
AMOUNTS = {name: _section(name) for name in ("capacity", "demand")}
