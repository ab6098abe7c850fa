"""The command: `python -m experiments.run +exp=NAME [key=value ...]`."""

import atexit
import gc
import os
import shlex
import sys
from pathlib import Path

from hydra.core.hydra_config import HydraConfig
from hydra.types import RunMode
from omegaconf import DictConfig

from experiments.config.catalogue import CONF, Catalogue
from experiments.config.launch import JobFailed, launch
from experiments.config.listing import listing
from experiments.config.planning import make_plan
from experiments.plan import Invocation
from experiments.preview import preview
from experiments.runner import run
from experiments.views.display import Display, errors_reported
from ssdo import InputError, SsdoError
from ssdo.formats.text.escaping import printable


def run_job(config: DictConfig, invocation: Invocation) -> None:
    hydra_config = HydraConfig.get()
    runtime, overrides = hydra_config.runtime, hydra_config.overrides.task
    job = hydra_config.mode == RunMode.MULTIRUN
    folders = [Path(each.path) for each in runtime.config_sources if each.schema == "file"]
    folders = [folder for folder in folders if folder != CONF]
    with errors_reported():
        if isinstance(config.get("exp"), DictConfig):
            raise InputError(
                f"exp/{runtime.choices.get('exp')}.yaml must begin with '# @package _global_'"
            )
        if not config.studies:
            catalogue = Catalogue(config, folders)
            print(*(listing(catalogue, ("exp",)) if overrides else listing(catalogue)), sep="\n")
            if overrides:
                raise InputError("no experiment was chosen; add +exp=compare, for example")
            return
        name, display = str(runtime.choices.get("exp", "run")), Display()
        try:
            plan = make_plan(config, name, folders, overrides, job, invocation)
            if config.dry_run:
                print(*preview(plan), sep="\n")
            else:
                run(plan, display)
        except SsdoError as error:
            if not job:
                raise
            failure = printable(f"job {hydra_config.job.num} ({shlex.join(overrides)}): {error}")
            print(f"error: {failure}", file=sys.stderr)
            raise JobFailed(f"The other jobs have run. The first to fail was {failure}") from None


def main() -> None:
    with errors_reported():
        if os.name != "posix":
            raise InputError(
                "the harness needs POSIX process groups, and does not run on Windows; use WSL"
            )
        launch(run_job)


if __name__ == "__main__":
    atexit.register(gc.freeze)  # Python would search its objects for a second before it exits.
    main()
