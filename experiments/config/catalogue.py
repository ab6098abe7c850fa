"""The YAML files of methods and topologies: ours, and those in any `--config-dir`."""

import contextlib
import importlib.util
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import fields
from functools import cache
from pathlib import Path
from typing import Any

from hydra.core.config_store import ConfigStore
from omegaconf import DictConfig, OmegaConf

from baselines.lp.backends.options import Options
from experiments.config.keys import MethodKeys
from experiments.config.signatures import accepted_by
from experiments.config.values import build, plain, require, require_seed, unknown
from experiments.instances.traffic import VARIED
from experiments.plan import MethodSpec, Topology
from ssdo import FileError, InputError
from ssdo.formats.networks.reading import network_file
from ssdo.formats.text.choices import Choices
from ssdo.formats.text.source import Source

CONF = Path(__file__).parents[2] / "conf"
_COMMON_NAMES = ("abilene", "geant", "repetita")
_WHOLE_LPS = ("baselines.lp.exact.LpAll", "baselines.lp.all_routes.EdgeLp")
_COMPLETE = re.compile(r"k([0-9]+)_([0-9]+|all)(?:_([a-z]+))?")
_parsed = cache(OmegaConf.create)  # A plan reads a file for each study that names it.


@cache
def register_methods() -> None:
    """Define `every_method`, which puts each of our method files under the key `method.NAME`."""
    files = sorted((CONF / "method").glob("*.yaml"))
    methods = {file.stem: _parsed(file.read_text("utf-8")) for file in files}
    ConfigStore.instance().store("every_method", {"method": methods})


class Catalogue:
    def __init__(
        self, config: DictConfig, folders: Sequence[Path], keys: MethodKeys | None = None
    ) -> None:
        self._config, self._folders = config, [*folders, CONF]
        self._keys = keys or MethodKeys()

    def names(self, group: str) -> list[str]:
        folders = [top / group for top in self._folders]
        files = (file.relative_to(each) for each in folders for file in each.rglob("*.yaml"))
        return sorted({file.with_suffix("").as_posix() for file in files})

    def file(self, group: str, name: str) -> Path:
        return next(x for top in self._folders if (x := top / group / f"{name}.yaml").exists())

    def load(self, group: str, name: str) -> dict[str, Any]:
        """Return a file's keys, under any that the command line has set for it."""
        with self._file(group, name) as own:
            merged: Any = OmegaConf.merge({group: {name: own}}, self._config)
            return dict(plain(merged[group][name]))

    @contextlib.contextmanager
    def _file(self, group: str, name: str) -> Iterator[Any]:
        """Yield a file's own keys, and blame the file for what goes wrong with them."""
        file = self.file(group, name)
        text = Source(file).text()
        try:
            yield _parsed(text)
        except Exception as error:  # YAML and OmegaConf have many
            mark = getattr(error, "problem_mark", None)
            cause = f"this is not a usable config ({error!s:.150}); mend it"
            raise FileError.at(file, mark and mark.line + 1, cause) from None

    def added_settings(self, name: str, settings: Iterable[str]) -> list[str]:
        """Return those of `settings` that a method's own file does not have."""
        with self._file("method", name) as own:
            usual = {"label", *own.keys()}
        return [key for key in settings if key not in usual and not str(key).startswith("_")]

    def method(self, name: str, within: tuple[str, ...] = (), **changes: Any) -> MethodSpec:
        """Return a method by name. Each `@KEY=VALUE` sets a key, and `@SECONDS` `time_limit`."""
        base, *placed = name.split("@")
        if base not in self.names("method"):
            raise unknown("method", base, self.names("method"))
        if base in within:
            raise InputError(f"method {base!r} starts from itself; choose another start")
        known = self._config.method.get(base)
        ours = known is not None and "_target_" in known
        settings = (plain(known) if ours else self.load("method", base)) | changes
        budget = next((each for each in placed if "=" not in each), None)
        if placed := [each for each in placed if "=" in each]:
            settings = _with_placed(name, settings, placed)
        if "_target_" not in settings:
            raise InputError(f"method/{base}.yaml names no class; add '_target_: module.Class'")
        _require_accepted(base, settings, self.added_settings(base, settings))
        label = _taken_label(settings)
        if budget is not None:
            if not re.fullmatch(r"[0-9]*\.?[0-9]+(e-[0-9]+)?", budget):
                raise InputError(f"the time limit in {name!r} is not a number of seconds")
            if "time_limit" not in settings and not _takes_time_limit(str(settings["_target_"])):
                raise InputError(
                    f"{base} takes no time limit, so {name!r} cannot run; leave '@{budget}' out, "
                    "and set limits.seconds to stop any method"
                )
            settings["time_limit"] = float(budget)
        if isinstance(settings.get("start"), str):
            settings["start"] = dict(self.method(settings["start"], (*within, base)).config)
        exact = False
        if str(settings["_target_"]).startswith("baselines.lp."):
            options = build(Options, settings.get("lp") or {}, f"{base}'s lp")
            exact = settings["_target_"] in _WHOLE_LPS and options.exact
        return MethodSpec(
            name, settings, self._keys.of(settings), exact, label, self._keys.gpu(settings)
        )

    def suite(self, name: str) -> list[str]:
        """Return the topologies in the folder `name` of the catalogue, or else just `name`."""
        members = [each for each in self.names("topologies") if each.startswith(f"{name}/")]
        return members if members and not _is_own(name) else [name]

    def topology(self, name: str, changes: dict[str, Any]) -> Topology:
        known, (base, _, suffix) = self.names("topologies"), name.rpartition("_")
        is_varied = suffix in (VARIED, "bursty") and not Path(name).exists()
        if name in known and not _is_own(name):
            found = self.load("topologies", name)
        elif is_varied and (base in known or _topohub_key(base)):
            found = (
                self.load("topologies", base) if base in known else {"topohub": _topohub_key(base)}
            )
            changes = {"traffic": VARIED, "bursty": suffix == "bursty"} | changes
        elif match := _COMPLETE.fullmatch(name):
            paths = "two-hop" if match[2] == "all" else int(match[2])
            found = {"nodes": int(match[1]), "paths": paths, "traffic": match[3]}
        elif Path(name).exists():
            found, name = {"network": name}, Path(name).resolve().name.removesuffix(".gz")
            name = name if Path(found["network"]).is_dir() else Path(name).stem
        elif key := _topohub_key(name):
            found = {"topohub": key}
        else:
            raise unknown("topology, file or TopoHub network", name, known)
        if "demands" in changes:
            found["traffic"] = None
        if changes.get("demands") or changes.get("traffic"):
            found.pop("zones", None)
        if changes.get("traffic") == VARIED and found.get("traffic"):
            changes = changes | {"traffic": found["traffic"]}  # a family varies as it is
        for shape in ("regular", "torus", "grid", "chords", "speeds", "lengths", "zones"):
            if isinstance(found.get(shape), list):
                found[shape] = tuple(found[shape])
        if reading := changes.get("reading", found.get("reading")):
            changes = changes | {"reading": _reading(reading)}
        topology: Topology = build(
            Topology, {"name": name, **found, **changes}, f"topology {name!r}"
        )
        for key in ("edge_disjoint", "bursty"):
            require(isinstance(getattr(topology, key), bool), key, "true or false")
        for key in ("tie_seed", "graph_seed"):
            require_seed(getattr(topology, key), key)
        return topology


def _with_placed(name: str, settings: dict[str, Any], placed: list[str]) -> dict[str, Any]:
    try:
        return dict(plain(OmegaConf.merge(settings, OmegaConf.from_dotlist(placed))))
    except Exception:  # YAML and OmegaConf have many
        raise InputError(f"the settings in {name!r} cannot be read; write NAME@KEY=VALUE") from None


def _require_accepted(name: str, settings: dict[str, Any], added: list[str]) -> None:
    """Refuse an `added` setting that the class does not take, nor any that it is to build."""
    if not added:
        return
    parts = (each for each in settings.values() if isinstance(each, dict) and each.get("_partial_"))
    found = [accepted_by(str(each.get("_target_"))) for each in (settings, *parts)]
    known = dict.fromkeys(key for each in found for key in each.names)
    strange = [key for key in added if key not in known]
    if strange and not any(each.is_open for each in found):
        raise unknown(f"setting of {name} called", str(strange[0]), [*known, "label"])


def _takes_time_limit(target: str) -> bool:
    accepted = accepted_by(target)
    return accepted.is_open or "time_limit" in accepted.names


def _taken_label(settings: dict[str, Any]) -> str | None:
    """Take the title out of the settings, unless the class has an argument of that name."""
    if "label" not in settings:
        return None
    label, target = settings["label"], str(settings["_target_"])
    if target.startswith("baselines.") or "label" not in accepted_by(target).names:
        del settings["label"]
    return None if label is None else str(label)


def _reading(choices: Any) -> tuple[tuple[str, str], ...]:
    """Return the keys under `reading`, which are the flags of `ssdo solve` that have no other."""
    require(isinstance(choices, dict), "reading", "set by key, as in +reading.demand_unit=Mbps")
    own = {each.name for each in fields(Topology)} - {"nodes"}
    known = [each.name for each in fields(Choices) if each.name not in own]
    if strange := [key for key in choices if key not in known]:
        raise unknown("key of reading called", strange[0], known)
    checked = Choices(**choices)
    return tuple((key, str(value)) for key in known if (value := getattr(checked, key)) is not None)


def _is_own(name: str) -> bool:
    """Say whether `name` is the user's own network, which a public one must not displace."""
    try:
        return name in _COMMON_NAMES and Path(network_file(name)).is_file()
    except FileError:
        return False


def _topohub_key(name: str) -> str | None:
    spec = importlib.util.find_spec("topohub")
    data = Path(str(spec and spec.origin)).parent / "data"
    for file in sorted(data.rglob("*.json")):
        key = file.relative_to(data).with_suffix("").as_posix()
        if name == key or (name == file.stem and key.startswith(("sndlib", "topozoo"))):
            return key
    return None
