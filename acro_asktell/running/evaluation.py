"""The objective as a worker runs it."""

from __future__ import annotations

import inspect
import math
import os
import time
from collections.abc import Callable, Generator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

from acro_asktell.campaign.record import read_reason
from acro_asktell.observations.curve import Curve
from acro_asktell.observations.objectives import Objectives
from acro_asktell.observations.observation import Observation
from acro_asktell.optimizer import ACRO, campaign_of
from acro_asktell.running.interrupts import Interrupts
from acro_asktell.running.replies import Extras, Reply, Report, read_return, read_yield

# None if the evaluation did not begin. An exit is handed back, or it might end the worker.
Answer = Reply | SystemExit | None


@dataclass(slots=True)
class Job:
    id: int
    point: Any
    # It says when to stop a generator. A worker in another process gets a copy, as pickled.
    optimizer: ACRO | None


@dataclass
class Evaluation:
    """`catch` is applied here, so that a fault of the executor never passes for a failed point."""

    objective: Callable[[Any], Any]
    objectives: Objectives
    catch: tuple[type[Exception], ...]
    last_start: float = math.inf  # by time.time(), the one clock that machines share
    last_step: float = math.inf  # when a generator is out of time, by the same clock
    process: int = field(default_factory=os.getpid)  # of the loop

    def __call__(self, job: Job) -> Answer:
        if time.time() >= self.last_start:
            return None
        if os.getpid() != self.process:
            Interrupts.shield_worker()
        try:
            watch = _Stopwatch()
            reply = self._evaluate(job, watch)
            reply.seconds = watch.seconds
            return reply
        except SystemExit as exit:
            return exit

    def _evaluate(self, job: Job, watch: _Stopwatch) -> Reply:
        try:
            returned = watch.run(self.objective, self.argument(job))
        except self.catch as error:
            return self._failure(error, Extras())
        if isinstance(returned, Generator):
            return self._follow(returned, job, watch)
        if type(returned) is float and self.objectives.count == 1:
            return Reply(Observation((returned,)))
        return read_return(returned, self.objectives)

    def argument(self, job: Job) -> Any:
        return job.point

    def may_stop(self, id: int) -> bool:
        """Whether stopping a generator now would save anything."""
        return True

    def is_generator(self) -> bool:
        """As far as that shows without a call."""
        functions = self.objective, inspect.unwrap(self.objective), type(self.objective).__call__
        return any(map(inspect.isgeneratorfunction, functions))

    def _follow(self, generator: Generator[Any, None, Any], job: Job, watch: _Stopwatch) -> Reply:
        if job.optimizer is None:
            raise TypeError(
                "the objective returned a generator; on this executor it must itself be a "
                "generator function, so that its workers get what they need to stop it. "
                "Write `return (yield from ...)` in it"
            )
        curve = Curve(self.objectives.count)
        try:
            reply = self._advance(generator, job.optimizer, job.id, curve, watch)
        finally:
            with suppress(*self.catch):
                watch.run(generator.close)  # its `finally` blocks run now, and in this thread
        reply.told.curve = curve.rows() if curve.steps else None
        return reply

    def _advance(
        self,
        generator: Generator[Any, None, Any],
        optimizer: ACRO,
        id: int,
        curve: Curve,
        watch: _Stopwatch,
    ) -> Reply:
        last: Report | None = None
        while True:
            try:
                yielded = watch.run(next, generator)
            except StopIteration as end:
                return read_return(end.value, self.objectives, last)
            except self.catch as error:
                return self._failure(error, last.extras if last else Extras())
            last = read_yield(yielded, self.objectives, last)
            curve.add(last.step, last.values)
            optimizer.report(id, last.step, as_told(last.values))
            if not self.may_stop(id):
                continue
            if optimizer.should_stop(id):
                return last.extras.reply(curve.last(), "stopped")
            if time.time() >= self.last_step and _can_spare(optimizer, curve):
                return replace(last.extras, reason="time limit").reply(curve.last(), "stopped")

    def _failure(self, error: Exception, extras: Extras) -> Reply:
        extras = replace(extras, constraints=(), reason=read_reason(error))
        return replace(extras.reply((math.nan,) * self.objectives.count), caught=repr(error))


class _Stopwatch:
    """Counts the objective's own time, and not ours between its steps."""

    seconds = 0.0

    def run(self, function: Callable[..., Any], *args: Any) -> Any:
        began = time.perf_counter()
        try:
            return function(*args)
        finally:
            self.seconds += time.perf_counter() - began


def _can_spare(optimizer: ACRO, curve: Curve) -> bool:
    """Whether some result is as good as the curve is so far. Or else it is let finish."""
    campaign = campaign_of(optimizer)
    losses = campaign.objectives.losses
    ours = losses(curve.last())
    return curve.steps[-1] >= optimizer.warmup_steps and any(
        not any(mine < theirs for mine, theirs in zip(ours, losses(told.values), strict=True))
        for _, told in campaign.front.entries
    )


def as_told(numbers: Any) -> Any:
    """A number for each objective, in the form that `tell` and `report` take."""
    return numbers[0] if len(numbers) == 1 else numbers
