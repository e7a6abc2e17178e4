"""The one system attribute that the sampler stores with a trial, such as:

    {"version": 1, "number": 31, "mark": 2215031946,
     "ticket": {"reaction": "on-wall", "parents": [30], "group": 0, "rates": []}}

A worker that finds its own mark on another's new trial proposes again, twice at most.
In a storage with a heartbeat, a trial that its own worker fails also gets `"ended": true`.
"""

from __future__ import annotations

from typing import Any, NamedTuple

from optuna.trial import FrozenTrial

KEY = "acro"
VERSION = 1
Ticket = dict[str, Any] | None  # the reaction that made a point, and its parents


class Note(NamedTuple):
    ticket: Ticket
    # Optuna records the first of two choices that compare equal, such as 1 and True, whichever
    # was used. This holds the true index of such a choice.
    twins: dict[str, int]
    mark: int | None = None  # a hash of the proposal, by which two workers see that theirs clash
    ended: bool = False  # if so, a failed trial's duration is true

    def dump(self, number: int) -> dict[str, Any]:
        twins = {"twins": self.twins} if self.twins else {}
        return {
            "version": VERSION,
            "number": number,
            "ticket": self.ticket,
            "mark": self.mark,
            **twins,
            **({"ended": True} if self.ended else {}),
        }


BLANK = Note(None, {})


def read_note(trial: FrozenTrial) -> Note:
    """A trial without a usable note is still learned from, as a point from outside.

    A retried or copied trial carries the note of another, which the number gives away.
    """
    stored = trial.system_attrs.get(KEY)
    if not isinstance(stored, dict):
        return BLANK
    if stored.get("version") != VERSION or stored.get("number") != trial.number:
        return BLANK
    twins, ended = stored.get("twins"), stored.get("ended") is True
    twins = twins if isinstance(twins, dict) else {}
    return Note(stored.get("ticket"), twins, stored.get("mark"), ended)
