"""What `acro run` prints."""

from __future__ import annotations

import os
import sys
from contextlib import closing, suppress

from acro_asktell.campaign.candidate import Result, point_of
from acro_asktell.cli.output import LISTED, parameter_line, printable, word
from acro_asktell.cli.standings import front
from acro_asktell.optimizer import ACRO, campaign_of
from acro_asktell.programs.objective import Program
from acro_asktell.programs.output import without_colours
from acro_asktell.programs.values import names_in
from acro_asktell.running.outcome import Outcome

TAIL_BYTES, TAIL_LINES, WIDTH = 2**16, 15, 200  # of a log that is shown
ENDS = {
    "budget": "All trials are used",
    "cost_budget": "The cost budget is spent",
    "time_limit": "The time is up",
    "exhausted": "Every point has been tried",
}


class Display:
    def __init__(self, program: Program, file: str) -> None:
        self._program, self._file, self._names = program, file, program.wanted.objectives
        self._told_of_bare = False

    def opening(self, optimizer: ACRO, described: bool) -> None:
        campaign = campaign_of(optimizer)
        goals = zip(self._names, campaign.objectives.signs, strict=True)
        goal = " and ".join(f"{'min' if s > 0 else 'max'}imize {word(n)}" for n, s in goals)
        resuming = f"Resuming {self._file} after {optimizer.told} results"
        start = f"Created {self._file}" if described else resuming
        _say(f"{start}, to {goal}. Logs are in {self._file}.trials")
        for name, parameter in campaign.space.parameters.items() if described else ():
            _say(f"  {parameter_line(name, parameter, None)}")
        if unnamed := self._program.command.unnamed:
            _say(f"Not in the command, so only in its environment: {', '.join(unnamed)}")
        for path in self._program.command.unnamed_templates():
            _say(
                f"Not in the command: the filled copy of {path}. "
                "Unless the program looks in $ACRO_DIR, pass it {template} or {dir}"
            )

    def mended(self, found: list[int], again: list[int]) -> None:
        if found:
            _say(f"Read from their logs: trials {', '.join(map(str, found))}")
        if again:
            _say(f"Failed before the command changed, so run again: {', '.join(map(str, again))}")

    def result(self, result: Result, optimizer: ACRO) -> None:
        if result.status == "failed":
            what = f"failed ({result.reason}; see {self._program.folders.log(result.id)})"
        else:
            what = self._values(result)
            if result.status == "stopped":
                what = f"stopped at step {result.curve[-1][0]:g} with {what}"
            elif result.status == "infeasible":
                what += " infeasible"
            what += f" ({result.reason})" if result.reason else ""
        if result.id in {leader.id for leader in optimizer.front}:
            what += " (on the front)" if len(self._names) > 1 else " (best so far)"
        params = " ".join(f"{word(n)}={_short(v)}" for n, v in result.params.items())
        _say(f"trial {result.id}: {what}  {params}")
        name = self._names[0]
        if self._program.took_bare and not self._told_of_bare:
            self._told_of_bare = True
            _say(f"No {name} was printed, so the number on the last line is taken for it.")

    def closing(self, outcome: Outcome) -> None:
        optimizer, leaders = outcome.optimizer, front(outcome.optimizer)
        failed = sum(result.status == "failed" for result in optimizer.history)
        counts = f"{optimizer.told} results, of which {failed} failed"
        counts += f"; {len(optimizer.open)} more are open" * bool(optimizer.open)
        with suppress(OSError):  # after SIGHUP there is no terminal
            _say(f"{ENDS.get(outcome.stopped, 'Stopped')}: {counts}.")
            for result in leaders[:LISTED]:
                kind = "On the front" if len(self._names) > 1 else "Best"
                older = "" if point_of(result).fits() else ", run with other parameters than these"
                _say(f"{kind}: trial {result.id}, {self._values(result)}{older}")
                print(self._command(result), flush=True)
            if len(leaders) > LISTED:
                _say("... (acro export lists them all)")

    def explain_silence(self, results: list[Result]) -> str:
        """Show what one trial did print. Returns the error."""
        program = self._program
        result = next((r for r in results if r.id in program.silent), results[-1])
        text = _tail(log := program.folders.log(result.id))
        lines = [line for line in text.splitlines() if line.strip()][-TAIL_LINES:]
        shown = (f"  {printable(line[-WIDTH:])}" for line in lines)
        print(f"The end of {log}:", *shown, sep="\n", file=sys.stderr)
        call = program.command.call(result.params, result.id, 0, program.folders.of(result.id))
        names = names_in(text.partition("\n")[2] + "\n" + _tail(call.result))
        seen = f"Names seen: {', '.join(names[-2 * LISTED :]) or 'none'}"
        cure = "Mend the command, or else remove the campaign, as its failures steer the search"
        if program.silent:
            cure = "Check --metric, or give a --pattern; the logs are then read again"
        elif result.reason and result.reason.startswith("timeout"):
            cure = "Raise --timeout"
        return f"no trial of this run has given a result ({result.reason}). {seen}. {cure}"

    def _values(self, result: Result) -> str:
        values = {**dict(zip(self._names, result.values.values(), strict=True)), **result.metrics}
        return " ".join(f"{word(name)}={_short(value)}" for name, value in values.items())

    def _command(self, result: Result) -> str:
        command, folders = self._program.command, self._program.folders
        trial = result.params, result.id, 0, folders.of(result.id)
        if not folders.was_taken(result):  # it was told by other means, and has no inputs yet
            with closing(folders):
                folders.take(result)
                command.write_inputs(*trial)
        return command.line(command.call(*trial))


def _say(line: str) -> None:
    print(printable(line), flush=True)


def _short(value: object) -> str:
    return f"{value:.6g}" if isinstance(value, float) else word(value)


def _tail(path: str) -> str:
    with suppress(OSError), open(path, "rb") as file:
        file.seek(max(os.path.getsize(path) - TAIL_BYTES, 0))
        return without_colours(file.read().decode(errors="replace"))
    return ""
