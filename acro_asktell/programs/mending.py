"""A run that gave no result is often a slip in its line. Once that is mended, nothing is lost."""

from __future__ import annotations

import hashlib
import math
import os
from contextlib import suppress

from acro_asktell.campaign.candidate import Result, point_of
from acro_asktell.optimizer import ACRO, campaign_of, reopen
from acro_asktell.programs.objective import Program
from acro_asktell.programs.processes import FAILURES

LINE = "line"  # in a campaign's notes: a digest, since a command may hold a secret


def mend(optimizer: ACRO, program: Program) -> tuple[list[int], list[int]]:
    """The trials whose logs hold the values that are wanted now, and those that will run again.

    Once any trial has given a result, a failure is the point's own.
    """
    notes, line = campaign_of(optimizer).notes, repr((program.command.words, program.timeout))
    digest = hashlib.sha256(line.encode(errors="replace")).hexdigest()
    before, notes[LINE] = notes.get(LINE, digest), digest
    if optimizer.front or not campaign_of(optimizer).options.history:
        return [], []
    ours = [r for r in optimizer.history if r.reason and program.folders.was_taken(r)]
    found = [result.id for result in ours if _read_again(optimizer, program, result)]
    if any(result.status != "failed" for result in optimizer.history):
        return found, []
    latest = max((result.told_at or math.inf for result in ours), default=math.inf)
    changed = before != digest or _last_edit(program) > latest
    if again := [result.id for result in ours if changed and point_of(result).fits()]:
        reopen(optimizer, again)
    return found, again


def _read_again(optimizer: ACRO, program: Program, result: Result) -> bool:
    if result.status == "stopped" or (result.reason or "").startswith(FAILURES):
        return False
    if (reply := program.read_again(result)) is None:
        return False
    optimizer.correct(result.id, reply.pop("value"), **reply)
    return True


def _last_edit(program: Program) -> float:
    """Of the templates, and of the files that the command names, such as its script."""
    times = [0.0]
    for path in (*program.command.words, *program.command.template_paths):
        with suppress(OSError):
            times += [os.path.getmtime(path)] if os.path.isfile(path) else []
    return max(times)
