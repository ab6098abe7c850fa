"""Give a Slurm job the cores that were asked for."""

import os
from typing import Any

from hydra.experimental.callback import Callback
from omegaconf import DictConfig


class PassCoresToSrun(Callback):
    """From Slurm 22.05, `srun` does not inherit `--cpus-per-task` from `sbatch`.

    Submitit starts each job with a bare `srun`, which reads this variable instead.
    """

    def on_multirun_start(self, config: DictConfig, **kwargs: Any) -> None:
        launcher = config.hydra.launcher
        if launcher._target_.endswith("SlurmLauncher") and launcher.cpus_per_task:
            os.environ["SRUN_CPUS_PER_TASK"] = str(launcher.cpus_per_task)
