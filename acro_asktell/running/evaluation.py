"""The objective as a worker runs it."""

from __future__ import annotations

import inspect
import math
import time
from collections.abc import Callable, Generator
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from acro_asktell.observations.curve import Curve
from acro_asktell.observations.objectives import Objectives
from acro_asktell.observations.observation import Observation
from acro_asktell.optimizer import ACRO
from acro_asktell.running.replies import Reply, Report, read_return, read_yield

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

    def __call__(self, job: Job) -> Answer:
        if time.time() >= self.last_start:
            return None
        try:
            try:
                returned = self.objective(job.point)
            except self.catch as error:
                return self._failure(error)
            if isinstance(returned, Generator):
                return self._follow(returned, job)
            if type(returned) is float and self.objectives.count == 1:
                return Reply(Observation((returned,)))
            return Reply(read_return(returned, self.objectives))
        except SystemExit as exit:
            return exit

    def is_generator(self) -> bool:
        """As far as that shows without a call."""
        functions = self.objective, inspect.unwrap(self.objective), type(self.objective).__call__
        return any(map(inspect.isgeneratorfunction, functions))

    def _follow(self, generator: Generator[Any, None, Any], job: Job) -> Reply:
        if job.optimizer is None:
            raise TypeError(
                "the objective returned a generator; on this executor it must itself be a "
                "generator function, so that its workers get what they need to stop it. "
                "Write `return (yield from ...)` in it"
            )
        curve = Curve(self.objectives.count)
        try:
            reply = self._advance(generator, job.optimizer, job.id, curve)
        finally:
            with suppress(*self.catch):
                generator.close()  # its `finally` and `with` blocks run now, and in this thread
        reply.told.curve = curve.rows() if curve.steps else None
        return reply

    def _advance(
        self, generator: Generator[Any, None, Any], optimizer: ACRO, id: int, curve: Curve
    ) -> Reply:
        last: Report | None = None
        while True:
            try:
                yielded = next(generator)
            except StopIteration as end:
                return Reply(read_return(end.value, self.objectives, last))
            except self.catch as error:
                return self._failure(error)
            last = read_yield(yielded, self.objectives, last)
            curve.add(last.step, last.values)
            optimizer.report(id, last.step, as_told(last.values))
            if optimizer.should_stop(id):
                return Reply(Observation(curve.last(), last.constraints, "stopped"))

    def _failure(self, error: Exception) -> Reply:
        return Reply(Observation((math.nan,) * self.objectives.count), repr(error))


def as_told(numbers: Any) -> Any:
    """A number for each objective, in the form that `tell` and `report` take."""
    return numbers[0] if len(numbers) == 1 else numbers
