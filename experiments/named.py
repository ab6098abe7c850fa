"""Load an instance by the name that `topology=` takes, for a notebook or a script."""

import os
from dataclasses import fields
from pathlib import Path
from typing import Any

from omegaconf import OmegaConf

from experiments.config.catalogue import Catalogue
from experiments.config.values import require_seed, unknown
from experiments.instances.loading import Instance, load_instance
from experiments.plan import Topology


def load(
    name: str | os.PathLike[str],
    seed: int = 0,
    config_dir: str | os.PathLike[str] | None = None,
    **settings: Any,
) -> Instance:
    """Return the network, paths and traffic that a run with `topology=name` would have.

    `settings` are the topology's keys, such as `paths=8`. Raises InputError for an unknown name or
    key, and FileError if the data cannot be read or downloaded.

    >>> instance = load("k8_4", traffic="gravity")
    >>> instance.paths.n_paths, instance.traffic.kind, len(instance.traffic.training)
    (224, 'synthetic', 180)
    """
    require_seed(seed, "seed")
    known = [field.name for field in fields(Topology)]
    if strange := [key for key in settings if key not in known]:
        raise unknown("setting", strange[0], known)
    catalogue = Catalogue(OmegaConf.create(), [Path(config_dir)] if config_dir else [])
    changes = {
        key: os.fspath(value) if isinstance(value, os.PathLike) else value
        for key, value in settings.items()
        if value is not None
    }
    return load_instance(catalogue.topology(os.fspath(name), changes), seed)
