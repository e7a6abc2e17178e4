"""The loop of a sweep: ask for a batch, launch it, save each result, and write the best."""

from __future__ import annotations

import logging
import math
import time
from copy import deepcopy
from pathlib import Path
from typing import Any

from hydra.core.plugins import Plugins
from omegaconf import OmegaConf

from acro_asktell import ACRO, Candidate, Categorical
from hydra_plugins.acro_sweeper import ACROSweeper
from hydra_plugins.acro_sweeper._checkpoint import Checkpoint
from hydra_plugins.acro_sweeper._jobs import Batch, Jobs
from hydra_plugins.acro_sweeper._receipts import Receipt
from hydra_plugins.acro_sweeper._settings import TRIALS, read_settings
from hydra_plugins.acro_sweeper._space import SweepSpace

log = logging.getLogger(__package__)


class Sweep:
    def __init__(self, sweeper: ACROSweeper, arguments: list[str]) -> None:
        config, context = sweeper.config, sweeper.hydra_context
        assert config is not None and context is not None
        self._sweeper, self._config, self._loader = sweeper, config, context.config_loader
        self._settings = read_settings(config)
        self._deadline = time.monotonic() + (self._settings.time_limit or math.inf)
        self._space = SweepSpace(self._settings, arguments, self._loader)
        self._folder = Path(config.hydra.sweep.dir)
        self._checkpoint = Checkpoint(str(self._settings.checkpoint))
        task = self._checkpoint.receipts.wrap(sweeper.task_function)
        launcher = Plugins.instance().instantiate_launcher(context, task, config)
        self._jobs = Jobs(launcher, self._checkpoint.receipts)
        # Where jobs run in turn anyway, each is chosen from all the results before it.
        self._width = 1 if self._jobs.sequential else self._settings.n_jobs
        self._failures = 0
        self._fault: Exception | None = None  # it ends the sweep once its batch is in

    def run(self) -> None:
        wanted = self._new_optimizer()
        self._compose_each_option(wanted)
        with self._checkpoint.held(wanted):
            self._folder.mkdir(parents=True, exist_ok=True)
            OmegaConf.save(self._config, self._folder / "multirun.yaml")
            self._announce(self._checkpoint.read())
            try:
                self._collect()
                while not self._fault and (batch := self._ask()):
                    self._sweeper.validate_batch_is_legal(list(batch.values()))
                    for number, receipt in self._jobs.run(batch):
                        self._tell(number, receipt)
            finally:
                self._collect()
                self._write_results(optimizer := self._checkpoint.read())
        if self._fault:
            raise self._fault
        if optimizer.told and not optimizer.front:
            raise RuntimeError(f"all jobs failed, the last with {optimizer.history[-1].reason}")
        for narrow in optimizer.narrow_ranges():
            log.warning(narrow)

    def _new_optimizer(self) -> ACRO:
        settings = self._settings
        several = {f"value_{i}": direction for i, direction in enumerate(settings.direction)}
        return ACRO(
            self._space.parameters,
            settings.n_trials,
            settings.seed,
            maximize=settings.direction == ["max"],
            objectives=several if len(several) > 1 else None,
            rules=self._space.rules or None,
        )

    def _compose_each_option(self, optimizer: ACRO) -> None:
        """A key that one option of a config group lacks is found now, and not hours later."""
        for name, parameter in self._space.parameters.items():
            if isinstance(parameter, Categorical) and self._loader.get_group_options(
                name.partition("@")[0]
            ):
                for option in parameter.choices:
                    try:
                        (scratch := deepcopy(optimizer)).enqueue({name: option})
                    except ValueError:  # the rules exclude it
                        continue
                    overrides = self._space.overrides(scratch.ask().params)
                    self._sweeper.validate_batch_is_legal([overrides])

    def _announce(self, optimizer: ACRO) -> None:
        log.info(f"Checkpoint: {self._checkpoint.path}, with {optimizer.told} trials so far")
        before = optimizer.history[-1].metrics.get("overrides", "") if optimizer.told else None
        if before not in (None, self._space.fixed):
            log.warning(
                f"Its last trial ran with [{before}], and this sweep has [{self._space.fixed}]. "
                "If their results do not compare, set another hydra.sweeper.checkpoint."
            )

    def _ask(self) -> Batch:
        """First the candidates that an earlier run left open. Empty when the sweep is over."""
        left = self._deadline - time.monotonic()
        if left <= 0:
            return {}
        with self._checkpoint.edit() as optimizer:
            size = int(min(self._width, (self._settings.n_trials or math.inf) - optimizer.told))
            asked = optimizer.open[: max(size, 0)]
            while len(asked) < size and not optimizer.exhausted:
                budget = optimizer.cost_spent + left * (len(asked) + 1)  # each has all that time
                optimizer.cost_budget = budget if left < math.inf else None
                asked.append(optimizer.ask())
        return {candidate.id: self._space.overrides(candidate.params) for candidate in asked}

    def _collect(self) -> None:
        """Take the results of jobs that ended while nobody listened."""
        for candidate in self._checkpoint.read().open:
            if receipt := self._jobs.finished(candidate.id):
                self._tell(candidate.id, receipt)

    def _tell(self, number: int, receipt: Receipt) -> None:
        count, values, reason = len(self._settings.direction), receipt.values, receipt.error
        if not reason and (values is None or len(values) != count):
            wanted = "a number" if count == 1 else f"{count} numbers, one for each direction"
            reason = f"it returned {receipt.unreadable or values}, and must return {wanted}"
            if not self._checkpoint.read().front:  # the script's fault, so the point stays open
                self._fault = ValueError(f"job {number}: {reason}; NaN says that it failed")
                self._checkpoint.receipts.discard(number)
                return
        elif values and not all(map(math.isfinite, values)):
            reason = f"it returned {', '.join(map(str, values))}"
        told = [math.nan] * count if reason or not values else values
        value = told if count > 1 else told[0]
        record: dict[str, Any] = {"cost": receipt.seconds, "reason": reason}
        if self._space.fixed:
            record["metrics"] = {"overrides": self._space.fixed}
        with self._checkpoint.edit() as optimizer:
            if isinstance(known := optimizer.get(number), Candidate):
                optimizer.tell(number, value, **record)
            else:  # `acro tell` came first
                optimizer.add(known.params, value, **record)
        self._checkpoint.receipts.discard(number)
        if reason:
            self._count_failure(number, reason, optimizer.told)

    def _count_failure(self, number: int, reason: str, told: int) -> None:
        log.warning(f"Job {number} failed: {reason}")
        self._failures += 1
        rate = self._settings.max_failure_rate
        if self._failures > rate * (self._settings.n_trials or max(told, TRIALS)):
            self._fault = RuntimeError(
                f"{self._failures} jobs failed, more than hydra.sweeper.max_failure_rate={rate} "
                f"allows; the last with {reason}"
            )

    def _write_results(self, optimizer: ACRO) -> None:
        if not (front := optimizer.front):
            return
        results: dict[str, Any] = {"name": "acro"}
        if optimizer.objectives:
            results["solutions"] = [
                {"params": self._space.keyed(r.params), "values": list(r.values.values())}
                for r in front
            ]
            log.info(f"Number of Pareto solutions: {len(front)}")
        else:
            results["best_params"] = self._space.keyed(front[0].params)
            results["best_value"] = front[0].value
            log.info(f"Best parameters: {results['best_params']}")
            log.info(f"Best value: {front[0].value}")
        OmegaConf.save(OmegaConf.create(results), self._folder / "optimization_results.yaml")
