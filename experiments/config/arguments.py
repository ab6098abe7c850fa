"""Quote the names on a command line that Hydra's grammar would misread.

To Hydra `2026_12_21` is a number, `Köln.csv` is an error, and `,` is an empty sweep. An argument
that it reads as meant is left as it is.
"""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Override, Quote, QuotedString
from hydra.errors import HydraException

from ssdo import InputError

_LISTS = ("topology", "train.topology", "methods", "metrics")
_TEXTS = (*_LISTS, "out", "demands", "paths", "weight", "decimal", "encoding", "device")
_OPTIONS_WITH_VALUES = ("--config-dir", "-cd", "--config-path", "-cp", "--config-name", "-cn")
_KEY = re.compile(r"\+{0,2}(?:studies\.[^.]+\.)?(.*)", re.S)
# Quotes, a list, an interpolation or an escape may hold commas of their own.
_ITEM = re.compile(
    r"""\s*(?:'(?:\\.|[^'])*'|"(?:\\.|[^"])*")\s*(?=,|$)|(?:\[.*?\]|\$\{.*?\}|\\.|[^,])*""", re.S
)
_NODE = re.compile(r"""(\s*(?:'[^']*'|"[^"]*"|\$\{.*?\})\s*|\s+(?=[\[\],]))|[^\[\],]+""")


def as_meant(arguments: Sequence[str]) -> list[str]:
    """Return the command's `arguments`, or raise InputError with the quoting that would work.

    >>> as_meant(["out=2026_12_21", "topology=[Köln.csv,geant]", "paths=4"])
    ["out='2026_12_21'", "topology=['Köln.csv',geant]", 'paths=4']
    >>> as_meant(["scenario.links=[[Köln, 007], ['a,b',New York]]"])
    ["scenario.links=[['Köln','007'], ['a,b','New York']]"]
    """
    sweeps = bool({"-m", "--multirun", "hydra.mode=MULTIRUN"} & set(arguments))
    return [
        _override(argument, sweeps)
        if "=" in argument and argument[0] not in "-~" and before not in _OPTIONS_WITH_VALUES
        else argument
        for before, argument in zip(("", *arguments), arguments, strict=False)
    ]


def swept_keys(arguments: Sequence[str]) -> list[str]:
    """Return the keys that take several values in a multirun.

    >>> swept_keys(["-m", "seed=0,1", "methods=[a,b]", "+method.own.width=range(2,5)"])
    ['seed', 'method.own.width']
    """
    parts = (argument.partition("=") for argument in arguments if argument[:1] != "-")
    return [
        key.lstrip("+")
        for key, _, value in parts
        if (found := _parsed(value)) and found.is_sweep_override()
    ]


def _override(argument: str, sweeps: bool) -> str:
    key, _, value = argument.partition("=")
    name = _KEY.sub(r"\1", key, count=1)
    if name == "scenario.links" and value != "null":
        value = _NODE.sub(lambda node: node[1] or _quoted(node[0].strip()), value)
    elif name in _TEXTS:
        value = _texts(name, value, sweeps)
    elif not _parsed(value) and not re.search(r"""[,\[\]{}()'"]""", value):
        value = _quoted(value)
    found = _parsed(value)
    if not found or (found.is_sweep_override() and not sweeps and name in _TEXTS):
        raise InputError(
            f"{argument} cannot be read; write a list as '{key}=[a,b]', text as "
            f""""{key}='a,b'", and a sweep as --multirun {key}=a,b"""
        )
    return f"{key}={value}"


def _texts(name: str, value: str, sweeps: bool) -> str:
    whole = _parsed(value)
    if whole and whole.is_sweep_override() and re.fullmatch(r"\w+\(.*\)", value):
        return value  # such as range(2,5)
    is_file = name in ("topology", "train.topology", "demands", "paths") and _exists(value)
    if value == "," or is_file or not (sweeps or name in _LISTS):
        return _text(name, value)
    return ",".join(_list_or_text(name, item) for item in _items(value))


def _list_or_text(name: str, item: str) -> str:
    if name in _LISTS and item.startswith("[") and item.endswith("]"):
        return f"[{','.join(_text(name, each.strip()) for each in _items(item[1:-1]) if each)}]"
    return _text(name, item)


def _text(name: str, item: str) -> str:
    found = _parsed(item)
    if found and not found.is_sweep_override():
        value: Any = found.value()
        count = name == "paths" and re.fullmatch(r"[+-]?[0-9]+", item)
        if count or item == "null" or isinstance(value, str):
            return item
    return _quoted(item)


def _items(value: str) -> list[str]:
    items, start = [], 0
    while start <= len(value):
        match = _ITEM.match(value, start)
        assert match  # it matches nothing, at the least
        items.append(match[0])
        start = match.end() + 1
    return items


def _exists(name: str) -> bool:
    try:
        return bool(name) and Path(name).exists()
    except OSError:  # too long for a file's name
        return False


def _parsed(value: str) -> Override | None:
    try:
        return OverridesParser.create().parse_overrides([f"key={value}"])[0]
    except HydraException:
        return None


def _quoted(text: str) -> str:
    return QuotedString(text, Quote.single).with_quotes()
