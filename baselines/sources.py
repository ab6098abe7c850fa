"""A key for the code behind a method, so that nothing stored outlives a change to it.

Imports are read from the source and never run, since the runner must survive any method.
"""

import ast
import contextlib
import sys
from collections.abc import Collection, Iterable, Iterator
from functools import cache
from importlib import metadata, util
from importlib.machinery import (
    EXTENSION_SUFFIXES,
    SOURCE_SUFFIXES,
    ExtensionFileLoader,
    FileFinder,
    ModuleSpec,
    SourceFileLoader,
)
from pathlib import Path
from typing import NamedTuple

from ssdo.runtime.storage import digest

OURS = ("ssdo", "baselines")
_INSTALLED = {"site-packages", "dist-packages"}


class Sources(NamedTuple):
    """A digest of each module's file, and the version of each installed library."""

    modules: dict[str, str]
    libraries: dict[str, str]

    @property
    def key(self) -> str:
        return digest(sorted(self.modules.items()), sorted(self.libraries.items()))


def sources_of(names: Collection[str], without: Collection[str] = ()) -> Sources:
    """Return all that the dotted `names` import, directly or not, outside the packages `without`.

    The packages of `names`, and ours, count by their files even where pip has installed them.
    """
    by_file = {*OURS, *(name.partition(".")[0] for name in names)}
    found, waiting = Sources({}, {}), list(names)
    specs: dict[str, ModuleSpec | None] = {}
    while waiting:
        parts, parent = waiting.pop().split("."), None
        if parts[0] in without or parts[0] in sys.stdlib_module_names:
            continue
        for name in (".".join(parts[:length]) for length in range(1, len(parts) + 1)):
            if name not in specs:
                specs[name] = spec = _find(name, parent)
                if spec and parts[0] not in by_file and _is_installed(spec):
                    found.libraries[name], specs[name] = _version(name), None
                elif spec and spec.has_location and Path(str(spec.origin)).is_file():
                    files = Path(str(spec.origin)), Path(f"{spec.origin}i")  # with any lazy imports
                    code = b"".join(file.read_bytes() for file in files if file.is_file())
                    found.modules[name] = digest(code)
                    waiting += _imports(code, spec.parent or "")
            if (parent := specs[name]) is None:
                break
    return found


def _find(name: str, parent: ModuleSpec | None) -> ModuleSpec | None:
    """Find a module without importing its `parent`, as `util.find_spec` would."""
    if parent is None:
        with contextlib.suppress(ImportError, ValueError):
            return util.find_spec(name)
        return None
    for folder in _folders(parent):
        if spec := _finder(folder).find_spec(name):
            return spec
    return None


def _finder(folder: str) -> FileFinder:
    loaders = (ExtensionFileLoader, EXTENSION_SUFFIXES), (SourceFileLoader, SOURCE_SUFFIXES)
    return FileFinder(folder, *loaders)


def _folders(spec: ModuleSpec) -> Iterable[str]:
    return spec.submodule_search_locations or ()


def _is_installed(spec: ModuleSpec) -> bool:
    return any(
        _INSTALLED & set(Path(place).parts) for place in (spec.origin or "", *_folders(spec))
    )


@cache
def _version(package: str) -> str:
    try:
        return metadata.version(package)
    except metadata.PackageNotFoundError:  # it is distributed under another name
        return " ".join(map(metadata.version, metadata.packages_distributions().get(package, ())))


@cache
def _imports(code: bytes, package: str) -> tuple[str, ...]:
    names = []
    # A file that is no Python, or does not parse, still counts by its bytes.
    with contextlib.suppress(SyntaxError, ValueError, ImportError):
        for node in _statements(ast.parse(code)):
            if isinstance(node, ast.Import):
                names += [alias.name for alias in node.names]
            elif isinstance(node, ast.ImportFrom):
                module = util.resolve_name("." * node.level + (node.module or ""), package)
                names += [f"{module}.{alias.name}" for alias in node.names]
    return tuple(names)


def _statements(node: ast.AST) -> Iterator[ast.AST]:
    for block in ("body", "orelse", "handlers", "finalbody", "cases"):
        for statement in getattr(node, block, ()):
            yield statement
            yield from _statements(statement)
