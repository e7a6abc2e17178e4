"""ACRO as a Hydra sweeper: `python train.py -m hydra/sweeper=acro 'lr=interval(0, 1)'`.

Hydra imports this file at every start of every app. It skips the modules whose names begin with
an underscore, so all else is there, and is imported when a sweep begins.
"""

from dataclasses import dataclass
from typing import Any

from hydra.core.config_store import ConfigStore
from hydra.plugins.sweeper import Sweeper
from hydra.types import HydraContext, TaskFunction
from omegaconf import DictConfig


@dataclass
class Settings:
    _target_: str = "hydra_plugins.acro_sweeper.ACROSweeper"
    params: dict[str, str] | None = None
    direction: Any = "minimize"  # or "maximize", or a list of them
    n_trials: int | None = None  # 20, unless there is a time limit
    n_jobs: int = 2
    seed: int | None = None
    time_limit: float | None = None
    checkpoint: str | None = None
    conditions: dict[str, Any] | None = None
    rules: list[str] | None = None
    max_failure_rate: float = 1.0
    # For configs that were written for the Optuna sweeper.
    storage: Any = None
    study_name: str | None = None
    search_space: dict[str, Any] | None = None
    custom_search_space: str | None = None


class ACROSweeper(Sweeper):
    def __init__(self, **settings: Any) -> None:
        """`sweep` reads the settings from the config, which has checked their types."""

    def setup(
        self, *, hydra_context: HydraContext, task_function: TaskFunction, config: DictConfig
    ) -> None:
        self.hydra_context, self.task_function, self.config = hydra_context, task_function, config

    def sweep(self, arguments: list[str]) -> None:
        from hydra_plugins.acro_sweeper._sweep import Sweep

        Sweep(self, arguments).run()


ConfigStore.instance().store(group="hydra/sweeper", name="acro", node=Settings, provider="acro")
