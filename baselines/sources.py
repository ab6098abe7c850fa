"""A key for the code behind a method, so that nothing stored outlives a change to it.

Imports are read from the source and never run, since the runner must survive any method.
"""

import ast
import contextlib
import sys
from collections.abc import Callable, Collection, Iterable, Iterator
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


class _Module(NamedTuple):
    spec: ModuleSpec | None = None
    is_installed: bool = False
    key: str = ""  # of its file, if it has one
    imports: tuple[str, ...] = ()


Reader = Callable[[str], _Module]


def sources_of(
    names: Collection[str], without: Collection[str] = (), read: Reader | None = None
) -> Sources:
    """Return all that the dotted `names` import, directly or not, outside the packages `without`.

    The packages of `names`, and ours, count by their files even where pip has installed them.
    Calls that share a `reader()` look at each module once.
    """
    by_file, read = {*OURS, *(name.partition(".")[0] for name in names)}, read or reader()
    found, waiting, seen = Sources({}, {}), set(names), set()
    while waiting:
        seen.add(name := waiting.pop())
        top, package = name.partition(".")[0], name.rpartition(".")[0]
        if top in without or top in sys.stdlib_module_names or not read(top).spec:
            continue
        if top not in by_file and read(top).is_installed:
            found.libraries[top] = _version(top)
            continue
        if (module := read(name)).key:
            found.modules[name] = module.key
        waiting |= {package or top, *module.imports} - seen
    return found


def reader() -> Reader:
    @cache
    def read(name: str) -> _Module:
        package = name.rpartition(".")[0]
        parent = read(package).spec if package else None
        if (package and not parent) or not (spec := _find(name, parent)):
            return _Module()
        if not (spec.has_location and Path(str(spec.origin)).is_file()):
            return _Module(spec, _is_installed(spec))
        files = Path(str(spec.origin)), Path(f"{spec.origin}i")  # with any lazy imports
        code = b"".join(file.read_bytes() for file in files if file.is_file())
        return _Module(spec, _is_installed(spec), digest(code), _imports(code, spec.parent or ""))

    return read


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
