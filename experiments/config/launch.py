"""Start Hydra on our configs, and let a multirun outlive a bad job."""

import argparse
import sys
from collections.abc import Callable
from typing import Any
from unittest import mock

import hydra
from hydra.core.hydra_config import HydraConfig
from hydra.errors import CompactHydraException
from omegaconf import DictConfig

from experiments.config.arguments import as_meant, swept_keys
from experiments.config.catalogue import CONF, register_methods
from experiments.plan import Invocation


class JobFailed(CompactHydraException):
    """Ends one job of a multirun. Hydra runs the others, and then prints this."""


def launch(task: Callable[[DictConfig, Invocation], None]) -> None:
    """Run `task` on each config that the command line asks for."""
    sys.argv[1:] = arguments = as_meant(sys.argv[1:])
    register_methods()

    def job(config: DictConfig) -> None:  # on a cluster it runs under another command line
        from_yaml = HydraConfig.get().sweeper.get("params") or {}
        swept = swept_keys([*arguments, *(f"{key}={value}" for key, value in from_yaml.items())])
        task(config, Invocation(tuple(arguments), tuple(dict.fromkeys(swept))))

    job.__module__ = task.__module__  # Hydra names its jobs after the module
    # By its path, since any package called `conf` in the working folder would take its name.
    command = hydra.main(config_path=str(CONF), config_name="config", version_base="1.3")(job)
    try:
        with mock.patch.object(argparse.ArgumentParser, "add_argument", _add_argument):
            command()
    except SystemExit as end:
        if isinstance(end.__context__, JobFailed):
            sys.exit(2)
        raise


def _add_argument(parser: argparse.ArgumentParser, *names: str, **options: Any) -> argparse.Action:
    """Hydra 1.3 gives one option a help that is no string, which Python 3.14 refuses."""
    if options.get("help") is not None:
        options["help"] = str(options["help"])
    return argparse._ActionsContainer.add_argument(parser, *names, **options)
