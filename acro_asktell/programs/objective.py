"""One trial: start the program, follow its output, and say what came of it."""

from __future__ import annotations

import math
import os
import shlex
from collections.abc import Generator, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from queue import PriorityQueue
from typing import Any

from acro_asktell.campaign.candidate import Candidate, Result
from acro_asktell.observations.objectives import UNNAMED, Objectives
from acro_asktell.optimizer import campaign_of
from acro_asktell.programs.command import Command, environment
from acro_asktell.programs.folders import Folders
from acro_asktell.programs.output import Output, Report, read_file
from acro_asktell.programs.processes import CHUNK, Halted, Process, Supervisor
from acro_asktell.programs.values import Finder, Value
from acro_asktell.running.evaluation import Answer, Evaluation, Job, as_told

MAX_RESULT_MEGABYTES = 16
LAST_WORDS = 200  # characters of a program's error that go into the reason


@dataclass(frozen=True)
class Constraint:
    name: str
    sign: int  # 1 for at most, -1 for at least
    limit: float


@dataclass(frozen=True)
class Wanted:
    """What to read, by the names under which the program prints it."""

    objectives: list[str]
    metrics: list[str]
    constraints: list[Constraint]
    cost: str | None
    patterns: list[str]

    @property
    def needed(self) -> list[str]:
        return [*self.objectives, *(c.name for c in self.constraints), *filter(None, [self.cost])]

    def finder(self) -> Finder:
        return Finder([*self.needed, *self.metrics], self.patterns)


class Program:
    """A generator objective, which takes the whole candidate. Without `prune` it yields nothing."""

    def __init__(
        self,
        command: Command,
        wanted: Wanted,
        folders: Folders,
        workers: int,
        timeout: float,
        prune: bool,
    ) -> None:
        self.command, self.wanted, self.folders, self.workers = command, wanted, folders, workers
        self.supervisor = Supervisor()
        self.proven = False  # whether any trial has given all that is needed
        self.took_bare = False  # whether a lone number has stood in for a name
        self.silent: list[int] = []  # the trials that ended well, and did not
        self.at_work: dict[int, Process] = {}
        self._finder, self.timeout, self._prune = wanted.finder(), timeout, prune
        self._named = False  # whether the objective has ever been printed by its name
        self._free: PriorityQueue[int] = PriorityQueue()
        for worker in range(workers):
            self._free.put(worker)

    def __call__(self, trial: Candidate) -> Generator[dict[str, Any], None, dict[str, Any]]:
        names, params, folder = self.wanted.objectives, trial.params, self.folders.of(trial.id)
        output = Output(self._finder, names if self._prune else (), bare=names == [UNNAMED])
        with self._worker() as worker, self.folders.new_log(trial.id) as log:
            self.command.write_inputs(params, trial.id, worker, folder)
            call = self.command.call(params, trial.id, worker, folder)
            before, lock = _stamp(call.result), self.folders.descriptor(trial.id)
            line = shlex.join(call.arguments).replace("\n", "\\n")
            log.write(os.fsencode(f"$ {line}\n"))
            with self.supervisor.start(call.arguments, environment(call), log, lock) as process:
                self.at_work[trial.id] = process
                try:
                    for stream, data in process.output(self.timeout):
                        yield from (self._report(r, output) for r in output.feed(stream, data))
                    yield from (self._report(report, output) for report in output.finish())
                finally:
                    del self.at_work[trial.id]
            values = self._values(output, call.result, before, process.failure is None)
        reason = process.failure
        if reason and (words := output.last_lines[1].strip()[-LAST_WORDS:]):
            reason += "" if reason.startswith("timeout") else f": {words}"
        return self._result(trial.id, values, reason)

    def read_again(self, trial: Result) -> dict[str, Any] | None:
        """From what a trial that ended well has left in its folder. None if a value is missing."""
        if not self.command.keeps_results:
            return None
        output = Output(self._finder)
        with suppress(OSError), open(self.folders.log(trial.id), "rb") as log:
            log.readline()  # the command
            while data := log.read(CHUNK):
                output.feed(0, data)
        output.finish()
        call = self.command.call(trial.params, trial.id, 0, self.folders.of(trial.id))
        values = self._values(output, call.result, None, ended_well=False)
        if not all(math.isfinite(_number(values, name)) for name in self.wanted.needed):
            return None
        return self._result(trial.id, values, None)

    @contextmanager
    def _worker(self) -> Iterator[int]:
        worker = self._free.get()
        try:
            yield worker
        finally:
            self._free.put(worker)

    def _values(self, output: Output, path: str, before: Any, ended_well: bool) -> dict[str, Value]:
        """A file that this trial wrote goes before its output, and a name before a bare number."""
        values, [first, *others] = dict(output.values), self.wanted.objectives
        filed = _read_result(path, self._finder) if _stamp(path) not in (None, before) else None
        if filed is None and self.command.result:
            filed = {first: "missing, as the program did not write the file of --result"}
        values |= filed or {}
        self._named |= first in (filed or {}) or (first in values and first != UNNAMED)
        unnamed = ended_well and not (others or self._named or self.wanted.patterns)
        if unnamed and (number := output.bare_number()) is not None:
            values[first], self.took_bare = number, first != UNNAMED
        return values

    def _report(self, report: Report, output: Output) -> dict[str, Any]:
        step, values = report
        value = values if len(self.wanted.objectives) > 1 else next(iter(values.values()))
        beside = self._beside(output.values)
        if any(map(math.isnan, beside["constraints"])):  # they may yet be printed
            del beside["constraints"]
        return {"step": step, "value": value, **beside}

    def _result(self, id: int, values: dict[str, Value], failure: str | None) -> dict[str, Any]:
        lacks = [
            f"{name} is {values[name]}" if name in values else f"no {name} was printed"
            for name in self.wanted.needed
            if not isinstance(values.get(name), float)
        ]
        self.proven |= not lacks
        if lacks and not failure:
            self.silent.append(id)
        read = [_number(values, name) for name in self.wanted.objectives]
        pairs = zip(self.wanted.objectives, read, strict=True)
        diverged = [f"{name} is {value}" for name, value in pairs if not math.isfinite(value)]
        reply = self._beside(values)
        reply["reason"] = failure or next(iter(lacks + diverged), None)
        if failure or diverged:
            reply["metrics"]["log"] = self.folders.log(id)
            return reply | {"value": math.nan if failure else as_told(read), "constraints": []}
        return reply | {"value": as_told(read)}

    def _beside(self, values: dict[str, Value]) -> dict[str, Any]:
        """A constraint that was not printed is NaN, which counts as broken."""
        wanted = self.wanted
        kept = {n: v for n, v in values.items() if n not in wanted.objectives and type(v) is float}
        cost = _number(values, wanted.cost or "")
        return {
            "metrics": kept,
            "constraints": [
                c.sign * (_number(values, c.name) - c.limit) for c in wanted.constraints
            ],
            "cost": cost if 0 <= cost < math.inf else None,
        }


class ProgramEvaluation(Evaluation):
    def __init__(self, program: Program, objectives: Objectives) -> None:
        super().__init__(program, objectives, catch=())
        self._program = program

    def __call__(self, job: Job) -> Answer:
        try:
            return super().__call__(job)
        except Halted:
            return None

    def argument(self, job: Job) -> Any:
        assert job.optimizer
        if not self._program.command.suits(campaign_of(job.optimizer).space.parameters):
            raise ValueError(
                "the campaign's parameters were changed while this ran; "
                "start it again, with a command that suits them"
            )
        return job.optimizer.get(job.id)

    def may_stop(self, id: int) -> bool:
        """We may read more slowly than a program prints. Once it has ended, nothing is saved."""
        return not self._program.at_work[id].has_ended()


def _number(values: dict[str, Value], name: str) -> float:
    return value if isinstance(value := values.get(name), float) else math.nan


def _stamp(path: str) -> tuple[int, ...] | None:
    with suppress(OSError):
        file = os.stat(path)
        return file.st_ino, file.st_size, file.st_mtime_ns, file.st_ctime_ns
    return None


def _read_result(path: str, finder: Finder) -> dict[str, Value]:
    try:
        with open(path, "rb") as file:
            data = file.read(MAX_RESULT_MEGABYTES * 2**20 + 1)
    except OSError as error:
        return {finder.names[0]: f"missing, as the result file cannot be read: {error.strerror}"}
    if len(data) > MAX_RESULT_MEGABYTES * 2**20:
        return {finder.names[0]: f"in a file past the limit of {MAX_RESULT_MEGABYTES} MB"}
    return read_file(data, finder)
