"""What a sampler remembers of one study. All of it can be rebuilt from the stored trials."""

from __future__ import annotations

import zlib
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from optuna.distributions import BaseDistribution
from optuna.trial import FrozenTrial, TrialState

from acro_optuna.layout import NO_RUN, Layout, Point, Run
from acro_optuna.note import Note, read_note
from acro_optuna.replica import LATEST, Build, Finished, Replica, Running
from acro_optuna.scale import Scale
from acro_optuna.spread import spread
from acro_optuna.survey import Survey

# A space that never settles must not cost a replay at every trial. Each trial earns the right to
# replay this many, and this many whole replays can be saved up.
REPLAYS_PER_TRIAL, SAVED_REPLAYS = 50, 10
RIVALS = 256  # the latest trials, among which a clash of proposals is looked for


class Proposal(NamedTuple):
    layout: Layout
    point: Point


class Mirror:
    def __init__(self, build: Build, seed: int, sign: float) -> None:
        self._build, self._seed, self._sign = build, seed, sign
        self._survey = Survey()
        self._replica: Replica | None = None
        self._allowance = SAVED_REPLAYS * LATEST
        self._finished: list[Finished] = []
        self._any_complete = False
        self._count = 0  # of the trial numbers that have been met
        self._unfinished: dict[int, int] = {}  # how many parameters each had when last seen
        self._running: dict[int, Running] = {}
        self._offers: dict[int, Layout] = {}
        self._proposals: dict[int, Proposal] = {}

    # Keeping up with the study.

    def offer(self, number: int, trials: Sequence[FrozenTrial]) -> dict[str, BaseDistribution]:
        """Catch up with the stored trials. Returns the parameters that can be proposed together."""
        news = [(trial, self._survey.note(trial)) for trial in self._changed(trials)]
        layout = self._offers[number] = self._survey.update()
        for trial, run in news:
            if trial.state.is_finished():
                self._finish(trial, run)
            else:
                self._watch(trial, run)
        return dict(layout.distributions)

    def has_offered(self, number: int) -> bool:
        return number in self._offers

    def _changed(self, trials: Sequence[FrozenTrial]) -> list[FrozenTrial]:
        count = trials[-1].number + 1 if trials else 0
        self._unfinished.update(dict.fromkeys(range(self._count, count), 0))
        self._count = max(self._count, count)
        # A database may show a trial before one with a lower number.
        by_number = None if count == len(trials) else {trial.number: trial for trial in trials}
        changed = []
        for number, size in list(self._unfinished.items()):
            if number >= count or (by_number is not None and number not in by_number):
                continue
            trial = (by_number or trials)[number]
            if trial.state.is_finished():
                del self._unfinished[number]
            elif len(trial.params) != size:
                self._unfinished[number] = len(trial.params)
            else:
                continue
            changed.append(trial)
        return changed

    def _finish(self, trial: FrozenTrial, run: Run) -> None:
        for table in (self._running, self._offers, self._proposals):
            table.pop(trial.number, None)
        if trial.state == TrialState.COMPLETE and not self._any_complete:
            self._any_complete = True
            if self._finished:  # only now is there something to rank pruned trials behind
                self._replica = None
        self._finished.append(Finished(trial, run))
        if self._replica:
            self._replica.learn(trial, run)

    def _watch(self, trial: FrozenTrial, run: Run) -> None:
        """Keep a running trial open, so that proposals spread around it."""
        earlier = self._running.get(trial.number)
        running = Running(run, earlier.proposed if earlier else NO_RUN, read_note(trial).ticket)
        self._running[trial.number] = running
        if self._replica:
            self._replica.watch(trial.number, running)

    def _current_replica(self) -> Replica | None:
        layout, cost = self._survey.update(), min(len(self._finished), LATEST)
        self._allowance = min(self._allowance + REPLAYS_PER_TRIAL, SAVED_REPLAYS * LATEST)
        if not layout.space:
            self._replica = None
        elif not self._replica or (self._replica.layout is not layout and self._allowance >= cost):
            self._allowance -= cost
            self._replica = None  # should the replay be interrupted, it starts again
            replica = Replica(layout, self._build, self._sign)
            replica.replay(self._finished)
            for number, running in self._running.items():
                replica.watch(number, running)
            self._replica = replica
        return self._replica

    # Proposing.

    def propose(
        self, trial: FrozenTrial, wanted: Mapping[str, BaseDistribution]
    ) -> tuple[dict[str, Any], Note | None]:
        """Values for the wanted parameters, and the note to store if the optimizer chose them."""
        number = trial.number
        self._survey.pin(self._offers[number].distributions.keys() - wanted.keys())
        replica, note = self._current_replica(), None
        if replica:
            note = self._ask(replica, trial)
        values = {name: self.value(trial, name, wanted[name]) for name in wanted}
        return values, note

    def _ask(self, replica: Replica, trial: FrozenTrial) -> Note:
        number, layout = trial.number, replica.layout
        point, ticket = replica.ask(number)
        filled = layout.fill(point, self._seed, number)  # in case a condition is wrong
        fixed = {**trial.system_attrs.get("fixed_params", {}), **trial.params}
        changes = replica.visited.steer(filled, layout, fixed)
        self._proposals[number] = Proposal(layout, filled | changes)
        point = point | changes
        scales = {name: layout.dimensions[name].scale for name in point}
        codes = {n: scales[n].at(v) if n in layout.relative else v for n, v in point.items()}
        if fixed:  # the reaction is not what decides this point
            ticket = None
        self._running[number] = Running(NO_RUN, Run(codes, scales), ticket)
        if fixed or changes:
            replica.expect(number, {} if fixed else point, ticket)
        mark = zlib.crc32(ascii(sorted(point.items())).encode())
        return Note(ticket, _twins(Run(codes, scales)), mark)

    def has_rivals(self) -> bool:
        """Whether another process may be proposing at this moment."""
        return not self._unfinished.keys() <= self._proposals.keys()

    def give_way(self, number: int, note: Note, trials: Sequence[FrozenTrial]) -> bool:
        """Leave a proposal to a trial that has just been given the same one, if there is any.

        Each worker stores its note before it looks, so at least one of two sees the clash.
        """
        running = self._running.get(number)
        for other in reversed(trials[-RIVALS:]):
            new = other.number in self._unfinished or other.number >= self._count
            if new and other.number != number and read_note(other).mark == note.mark:
                if self._replica and running:
                    self._replica.watch(other.number, running._replace(ticket=None))
                return True
        return False

    def value(self, trial: FrozenTrial, name: str, distribution: BaseDistribution) -> Any:
        """The trial's proposal for a parameter, or else a value that spreads the trials out."""
        proposal = self._proposals.get(trial.number)
        dimension = proposal.layout.dimensions.get(name) if proposal else None
        if proposal is None or dimension is None:
            scale = Scale(distribution)
            return scale.value(spread(self._seed, trial, name, scale))
        known = dimension.scale
        scale = known if distribution is known.distribution else Scale(distribution)
        return scale.value(dimension.decode(proposal.point[name], scale))


def _twins(run: Run) -> dict[str, int]:
    return {
        name: int(code)
        for name, code in run.codes.items()
        if (scale := run.scales[name]).choices and scale.code(scale.value(code)) != code
    }
