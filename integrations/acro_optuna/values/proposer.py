"""The values for each trial of one study: the optimizer's candidate, in Optuna's terms."""

from __future__ import annotations

import zlib
from collections.abc import Mapping, Sequence
from typing import Any

from optuna.distributions import BaseDistribution
from optuna.trial import FrozenTrial

from acro_optuna.observations.learner import Learner
from acro_optuna.observations.tracker import Tracker
from acro_optuna.related.openings import Openings
from acro_optuna.space.rules import ScannedRule
from acro_optuna.space.scale import Scale
from acro_optuna.space.search_space import SearchSpace, Suggested
from acro_optuna.trials.fixed import fixed_by_trial
from acro_optuna.trials.note import Note, read_note
from acro_optuna.values.obedience import Obedience
from acro_optuna.values.proposal import NO_PROPOSAL, Proposal
from acro_optuna.values.repeats import Repeats
from acro_optuna.values.spread import spread

RIVALS = 256  # the latest trials, among which a clash of proposals is looked for


class Proposer:
    """With `holding`, the optimizer is asked for the best point that has the fixed values.

    Otherwise, and for a value that it has no place for, the parameter's range shrinks to it.
    """

    def __init__(
        self,
        tracker: Tracker,
        seed: int,
        openings: Openings,
        rules: Sequence[ScannedRule],
        *,
        noisy: bool,
        holding: bool,
        cheap: bool,
    ) -> None:
        self._tracker, self._seed, self._openings = tracker, seed, openings
        self._obedience, self._holding = Obedience(rules, seed), holding
        self._cheap = cheap  # whether a value that is chosen blindly should cost little
        self._repeats = None if noisy else Repeats(tracker)  # under noise, a repeat may pay
        self._offers: dict[int, SearchSpace] = {}
        self._proposals: dict[int, Proposal] = {}

    def offer(self, number: int, trials: Sequence[FrozenTrial]) -> dict[str, BaseDistribution]:
        """Catch up with the stored trials. Returns the parameters that can be proposed together."""
        self._tracker.read(trials)
        may_change = self._tracker.changes.may_change
        self._offers = {n: offer for n, offer in self._offers.items() if may_change(n)}
        self._proposals = {n: made for n, made in self._proposals.items() if may_change(n)}
        space = self._offers[number] = self._tracker.inference.space()
        return dict(space.distributions)

    def has_offered(self, number: int) -> bool:
        return number in self._offers

    def propose(
        self, trial: FrozenTrial, wanted: Mapping[str, BaseDistribution], held: Mapping[str, Any]
    ) -> tuple[dict[str, Any], Note | None]:
        """Values for the wanted parameters, and the note to store if the optimizer chose them.

        Another sampler decides those that were offered and are not wanted. `held` has its values,
        as far as they are known.
        """
        offered = self._offers[trial.number]
        placed = offered.inside(held).keys() if self._holding else set()
        withheld = offered.distributions.keys() - wanted.keys() - placed
        self._tracker.inference.pin({n: held[n] for n in held.keys() - placed}, withheld)
        learner = self._tracker.learner()
        note = self._ask(learner, trial, held) if learner else None
        return {name: self.value(trial, name, wanted[name], held) for name in wanted}, note

    def _ask(self, learner: Learner, trial: FrozenTrial, held: Mapping[str, Any]) -> Note:
        number, space, fixed = trial.number, learner.space, fixed_by_trial(trial)
        params, ticket = learner.ask(
            number, space.inside({**held, **fixed}) if self._holding else {}
        )
        filled = space.fill(params, self._seed, number)  # in case a condition is wrong
        ruled = space.decode({n: params[n] for n in self._obedience.names & params.keys()})
        unmoved = {**ruled.values(), **held, **fixed}
        changes = self._repeats.avoid(filled, space, unmoved) if self._repeats else {}
        self._proposals[number] = Proposal(space, filled | changes, params)
        params = params | changes
        proposed = space.decode(params)
        if fixed:  # the reaction is not what decides this point
            ticket = None
        self._tracker.expect(number, proposed, ticket)
        return Note(ticket, _twins(proposed), zlib.crc32(ascii(sorted(params.items())).encode()))

    def value(
        self, trial: FrozenTrial, name: str, distribution: BaseDistribution, held: Mapping[str, Any]
    ) -> Any:
        """The trial's proposal for a parameter, or else a good or a well spread value."""
        proposal = self._proposals.get(trial.number, NO_PROPOSAL)
        if dimension := proposal.space.dimensions.get(name):
            known = dimension.scale
            scale = known if distribution is known.distribution else Scale(distribution)
            wanted = scale.value(dimension.decode(proposal.params[name], scale))
        else:
            scale, skip = Scale(distribution), trial.number if proposal is NO_PROPOSAL else 0
            code = self._openings.code(trial, name, scale, skip)
            if code is None:
                code = spread(self._seed, trial, name, scale, self._cheap)
            wanted = scale.value(code)
        if name not in self._obedience.names:
            return wanted
        value = self._obedience.value(trial, held, proposal, name, scale, wanted)
        unforeseen = value is not wanted and self._obedience.hides(proposal.space, name)
        if unforeseen and dimension and (learner := self._tracker.learner()):
            learner.refuse(trial.number)
        return value

    # Two processes that propose at the same moment.

    def has_rivals(self) -> bool:
        """Whether another process may be proposing at this moment."""
        return not self._tracker.changes.unfinished <= self._proposals.keys()

    def give_way(self, number: int, note: Note, trials: Sequence[FrozenTrial]) -> bool:
        """Leave a proposal to a trial that has just been given the same one, if there is any.

        Each worker stores its note before it looks, so at least one of two sees the clash.
        """
        tracker = self._tracker
        for other in reversed(trials[-RIVALS:]):
            rival = other.number != number and tracker.changes.may_change(other.number)
            if rival and read_note(other).mark == note.mark:
                tracker.expect(other.number, tracker.running[number].proposed, None)
                return True
        return False


def _twins(proposed: Suggested) -> dict[str, int]:
    return {
        name: int(code)
        for name, code in proposed.codes.items()
        if (scale := proposed.scales[name]).choices and scale.code(scale.value(code)) != code
    }
