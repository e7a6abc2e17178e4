"""The door: `hydra.sweeper`, checked and with its defaults filled in."""

from __future__ import annotations

import logging
import math
from pathlib import Path
from typing import Any
from urllib.parse import quote

from omegaconf import DictConfig, OmegaConf

from hydra_plugins.acro_sweeper import Settings

log = logging.getLogger(__package__)
TRIALS = 20  # as in the Optuna sweeper
DIRECTIONS = {"minimize": "min", "maximize": "max"}


def read_settings(config: DictConfig) -> Settings:
    """Afterwards `direction` is a list of "min" and "max", and `checkpoint` an absolute path."""
    given: Any = OmegaConf.to_container(config.hydra.sweeper, resolve=True)
    if unknown := given.keys() - vars(Settings()).keys():
        raise ValueError(f"hydra.sweeper.{min(unknown)} is no setting of acro; remove it")
    settings = Settings(**given)
    for name in "n_trials", "n_jobs", "time_limit":
        if (value := getattr(settings, name)) is not None and not 0 < value < math.inf:
            raise ValueError(f"hydra.sweeper.{name} must be above 0 and finite, got {value}")
    if not 0 <= (rate := settings.max_failure_rate) <= 1:
        raise ValueError(f"hydra.sweeper.max_failure_rate must be from 0 to 1, got {rate}")
    if settings.custom_search_space:
        raise ValueError(
            "hydra.sweeper.custom_search_space needs an Optuna trial; "
            "write it as hydra.sweeper.params, with conditions and rules"
        )
    if settings.n_trials is None and settings.time_limit is None:
        settings.n_trials = TRIALS
    settings.direction = _directions(settings.direction)
    settings.checkpoint = str(_checkpoint(settings, config).expanduser().absolute())
    if settings.params is None:
        settings.params = {k: _sweep(k, v) for k, v in (settings.search_space or {}).items()}
    elif settings.search_space:
        log.warning("hydra.sweeper.search_space is ignored, since there is hydra.sweeper.params")
    return settings


def _directions(given: Any) -> list[str]:
    listed = given if isinstance(given, list) else [given]
    if not listed or not all(str(word) in DIRECTIONS for word in listed):
        raise ValueError(
            f"hydra.sweeper.direction must be minimize, maximize or a list of them, got {given!r}"
        )
    return [DIRECTIONS[word] for word in listed]


def _checkpoint(settings: Settings, config: DictConfig) -> Path:
    if settings.checkpoint:
        return Path(settings.checkpoint)
    if settings.storage and settings.study_name:  # such a study outlives the sweep's folder
        path = Path(quote(settings.study_name, safe=" ") + ".acro")
    else:
        path = Path(config.hydra.sweep.dir, "sweep.acro")
    if settings.storage:
        log.warning(f"hydra.sweeper.storage is neither read nor written; results go to {path}")
    return path


def _sweep(name: str, entry: Any) -> str:
    """An entry of the Optuna sweeper's older `search_space`, in Hydra's grammar."""
    match entry:
        case {"type": "categorical", "choices": [*choices]}:
            # Not `choice()`, which refuses null.
            return ",".join("null" if choice is None else str(choice) for choice in choices)
        case {"type": "int" | "float" as kind, "low": low, "high": high}:
            if entry.get("log"):
                return f"tag(log, {kind}(interval({low}, {high})))"
            if step := entry.get("step"):  # `high` is included
                stop = int(high) + 1 if kind == "int" else float(high) + float(step) / 2
                return f"{kind}(range({low}, {stop}, {step}))"
            return f"{kind}(interval({low}, {high}))"
    raise ValueError(
        f"hydra.sweeper.search_space.{name} needs type: int or float with low and high, "
        "or type: categorical with choices"
    )
