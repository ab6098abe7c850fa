"""Refuse a key that nothing reads. It is nearly always a misspelling of one that matters."""

import difflib
import json
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import fields
from pathlib import Path
from typing import Any

from omegaconf import DictConfig, OmegaConf

from experiments.config.catalogue import CONF, Catalogue
from experiments.config.values import unknown
from experiments.plan import Limits, Topology
from ssdo import InputError

Key = tuple[str, ...]

_STUDY = (
    "view",
    "title",
    "show",
    "objective",
    "topology",
    "methods",
    "snapshots",
    "reference",
    "repeats",
)
SPLITTING = ("test_share", "training_snapshots")  # the keys that part training from testing
_REFERENCE = re.compile(r"""\$\{\s*(?:oc\.[\w.]+:\s*['"]?)?([\w./@\[\]-]+)""")
_ANCHOR = re.compile(r"([\w-]+):\s+&")
_COMMENT = re.compile(r"(?:^|\s)#.*")


def refuse_unread(
    config: DictConfig, catalogue: Catalogue, folders: Sequence[Path], arguments: Sequence[str]
) -> None:
    """A key counts as read if an interpolation refers to it, or if it holds a YAML anchor."""
    given: Any = OmegaConf.to_container(config)
    known = _known_keys(given, catalogue)
    if unread := list(_outside(given, known)):
        files = (file for folder in folders for file in folder.rglob("*.y*ml") if file.is_file())
        texts = [_COMMENT.sub("", file.read_text("utf-8", "replace")) for file in files]
        text = "\n".join([*texts, json.dumps(given, default=str), *arguments])
        referred = [*_REFERENCE.findall(text), *(f".{name}" for name in _ANCHOR.findall(text))]
        for key in unread:
            if not any(_refers(reference, key) for reference in referred):
                raise _error(key, known)
    for name in given["method"].keys() & known["method"].keys():
        if catalogue.added_settings(name, given["method"][name] or {}):
            catalogue.method(name)  # checks them, even if this run leaves the method out


def _known_keys(given: Mapping[str, Any], catalogue: Catalogue) -> dict[str, Any]:
    """Return the tree of keys that are read. What lies below a leaf is checked where it is read."""
    top: dict[str, Any] = {}
    for file in ("config.yaml", "scale/laptop.yaml"):
        top |= OmegaConf.to_container(OmegaConf.load(CONF / file))  # type: ignore[arg-type]
    del top["defaults"]
    topology = dict.fromkeys(field.name for field in fields(Topology) if field.name != "name")
    limits = dict.fromkeys(field.name for field in fields(Limits))
    top["train"] |= {key: None for key in topology if key not in SPLITTING}
    groups = {"scenario": top["scenario"], "train": top["train"], "limits": limits}
    study = topology | dict.fromkeys(_STUDY) | groups
    return {
        **topology,
        **top,
        **dict.fromkeys(("lp", "bound", "hydra")),
        "studies": dict.fromkeys(given["studies"], study),
        "method": dict.fromkeys(catalogue.names("method")),
        "topologies": dict.fromkeys(catalogue.names("topologies"), topology | {"name": None}),
    }


def _outside(given: Mapping[Any, Any], known: Mapping[str, Any], at: Key = ()) -> Iterator[Key]:
    for name, value in given.items():
        below = known.get(name, {})
        if isinstance(value, dict) and value and isinstance(below, dict):
            yield from _outside(value, below, (*at, str(name)))
        elif name not in known:
            yield (*at, str(name))


def _refers(reference: str, key: Key) -> bool:
    """Say whether `reference` names `key`, a part of it or what holds it."""
    parts = tuple(re.findall(r"[^.\[\]]+", reference))
    starts = range(len(key) if reference.startswith(".") else 1)  # a dot makes it relative
    return bool(parts) and any(key[at : at + len(parts)] == parts[: len(key) - at] for at in starts)


def _error(key: Key, known: Mapping[str, Any]) -> InputError:
    top, depth = known, 0
    while key[depth] in known:
        known, depth = known[key[depth]], depth + 1
    if key[:depth] in (("method",), ("topologies",)):
        return unknown("method" if key[0] == "method" else "topology", key[depth], known)
    # The same name may belong a level up or down.
    places: dict[str, Key] = {name: (name,) for name in top}
    for group in ("scenario", "training", "limits"):
        places = {name: (group, name) for name in top[group]} | places
    places |= {name: (*key[:depth], name, *key[depth + 1 :]) for name in known}
    cure = "remove it, or refer to it from a YAML file of your own"
    beside = difflib.get_close_matches(key[depth], known, n=1, cutoff=0.8)
    if close := beside or difflib.get_close_matches(key[depth], places, n=1):
        cure = f"did you mean {'.'.join(places[close[0]])!r}?"
    return InputError(f"nothing reads the key {'.'.join(key)!r} ({cure})")
