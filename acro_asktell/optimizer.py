"""`ACRO`, the door: it checks what callers pass, and hands it to the campaign behind it."""

from __future__ import annotations

import math
import os
import time
from collections.abc import Mapping, Sequence
from dataclasses import replace
from threading import RLock
from typing import TYPE_CHECKING, Any

from acro_asktell.campaign import insight, lookup
from acro_asktell.campaign import state as states
from acro_asktell.campaign.campaign import Campaign
from acro_asktell.campaign.candidate import Candidate, Result, point_of
from acro_asktell.campaign.guesses import start_of
from acro_asktell.campaign.history import History
from acro_asktell.campaign.insight import Prediction, Recommendation
from acro_asktell.campaign.options import Options
from acro_asktell.campaign.ranges import NarrowRange, narrow_ranges
from acro_asktell.campaign.reading import (
    read_constraints,
    read_fixed,
    read_observation,
    read_step,
    read_ticket,
)
from acro_asktell.campaign.record import inherit, read_cost, read_record, read_time
from acro_asktell.campaign.related import read_related
from acro_asktell.campaign.snapshot import Snapshot, take_snapshot
from acro_asktell.campaign.spending import read_cost_budget
from acro_asktell.campaign.trials import Trials, trials_of
from acro_asktell.campaign.variants import check_settings, need_auto
from acro_asktell.checks import flag, whole
from acro_asktell.observations.objectives import Objectives, read_objectives
from acro_asktell.observations.observation import Observation
from acro_asktell.reactor.protocol import NO_TICKET, Allowance
from acro_asktell.space import Categorical, Parameter, Space, SpaceLike

if TYPE_CHECKING:
    from datetime import datetime
    from types import EllipsisType


class ACRO:
    """An optimizer that is asked for points and told their values.

    Args:
        space: A list of (low, high) pairs, or a dict of `Float`, `Int` and `Categorical`.
            A pair is a `Float`, so (2, 8) gives fractions too.
        budget: How many evaluations are planned. It paces the search and never stops it.
        seed: The same seed and the same calls give the same run.
        variant: "auto", which is ours, or a published one from `VARIANTS`.
        maximize: Whether higher values are better.
        settings: Overrides of a published variant's parameters, such as {"population": 10}.
        history: False keeps no results but the best, for runs of millions of evaluations.
        objectives: Names and directions, such as {"error": "min", "speed": "max"}. A pair such
            as ("min", 50) adds a limit, past which a result is of no interest.
        related: Earlier studies to learn from: optimizers, outcomes, paths of checkpoints, or
            lists of (params, value) pairs. Their results never count as this study's.
        noisy: The same point gives other values each time, so a repeat may be worth its cost.
        rules: What every candidate must obey, such as "batch * length <= 8192".
        pool: The only points that may be proposed.
        cost_budget: What all evaluations may cost together, in the unit of `tell`'s `cost`. The
            search then weighs what a point will cost. Like `budget`, it never stops it.
        warmup_steps: No learning curve is stopped before this step.

    A call that raises `ValueError` or `TypeError` changes nothing. Threads may share one object.
    """

    def __init__(
        self,
        space: SpaceLike,
        budget: int | None = None,
        seed: int | None = None,
        variant: str = "auto",
        *,
        maximize: bool = False,
        settings: Mapping[str, float] | None = None,
        history: bool = True,
        objectives: Mapping[str, str | tuple[str, float]] | None = None,
        related: Sequence[Any] | None = None,
        noisy: bool = False,
        rules: Sequence[str] | None = None,
        pool: Sequence[Any] | None = None,
        cost_budget: float | None = None,
        warmup_steps: float = 0,
    ) -> None:
        options = Options(
            variant,
            check_settings(variant, settings),
            int.from_bytes(os.urandom(6), "big") if seed is None else whole(seed, "seed", 0),
            None if budget is None else whole(budget, "budget", 1),
            flag(maximize, "maximize"),
            flag(history, "history"),
            None if objectives is None else read_objectives(objectives),
            flag(noisy, "noisy"),
            cost_budget=read_cost_budget(cost_budget),
            warmup_steps=read_step(warmup_steps, "warmup_steps"),
        )
        if objectives is not None and options.maximize:
            raise ValueError(
                'objectives= has the directions, as in {"yield": "max"}; drop maximize='
            )
        checked, goals = Space(space), Objectives(options.objectives, options.maximize)
        options = replace(options, related=read_related(related, checked, goals, _opened))
        if rules is not None or pool is not None:
            from acro_asktell.space.region import make_region  # here, so that importing stays quick

            options = replace(options, region=make_region(checked, rules, pool))
        for feature, wanted in (
            ("a second objective", goals.count > 1),
            ("related=", options.related),
            ("noisy=", options.noisy),
            ("rules=" if pool is None else "pool=", options.region),
        ):
            if wanted:
                need_auto(variant, feature)
        self._campaign = Campaign(checked, options)
        self._campaign.start = start_of(checked, options.region)
        self._lock = RLock()

    # The loop.

    def ask(self, *, id: int | None = None, fixed: Mapping[str, Any] | None = None) -> Candidate:
        """A point to evaluate. Any number may be open at once. `id` is for distributed use.

        `fixed` holds some parameters at these values, and the search chooses the rest to suit.
        """
        with self._lock:
            campaign = self._campaign
            held = None if fixed is None else read_fixed(campaign.space, campaign.options, fixed)
            return Candidate(campaign.ask(lookup.unused(campaign, id), None, held))

    def tell(
        self,
        candidate: Candidate | int,
        value: Any,
        *,
        constraints: Any = None,
        params: Any = None,
        estimate: bool = False,
        standard_error: Any = None,
        cost: float | None = None,
        metrics: Mapping[str, Any] | None = None,
        reason: str | BaseException | None = None,
        asked_at: float | datetime | None = None,
        told_at: float | datetime | None = None,
    ) -> None:
        """Report a candidate's value. NaN or an infinity says that the evaluation failed.

        Args:
            value: A number. With `objectives`, a dict by name or a sequence in their order.
            constraints: Numbers that must all be 0 or less for the point to be feasible.
            params: The point as it was really run, if that differs from what was asked.
            estimate: The value is a guess, say from a run that was stopped early. It guides
                the search, but never becomes the best.
            standard_error: How uncertain the value is, in the same form.
            cost: What the evaluation cost, in seconds or any one unit of yours.
            metrics: Further numbers or texts by name, which are kept and not optimized.
            reason: Why it failed.
            asked_at, told_at: For an old result: a datetime, seconds as `time.time()` gives
                them, or NaN for unknown. By default they are the times of `ask` and of this call.

        Telling the same result again does nothing.
        """
        told = read_observation(
            self._campaign.objectives, value, constraints, estimate, standard_error
        )
        record = read_record(cost, metrics, reason, asked_at, told_at)
        with self._lock:
            lookup.settle(self._campaign, candidate, told, params, record)

    def abandon(self, candidate: Candidate | int, *, cost: float | None = None) -> None:
        """Give up an open candidate, without calling it a failure. A late result still counts.

        `cost` counts as spent, whatever a late result costs, and teaches the search nothing.
        """
        spent = 0.0 if cost is None else read_cost(cost)
        with self._lock:
            point = lookup.waiting(self._campaign, candidate)
            if point.id in self._campaign.open:
                self._campaign.abandon(point, spent)

    def correct(
        self,
        candidate: Candidate | int,
        value: Any,
        *,
        constraints: Any = None,
        params: Any = None,
        estimate: bool = False,
        standard_error: Any = None,
        cost: float | None = None,
        metrics: Mapping[str, Any] | None = None,
        reason: str | BaseException | None = None,
        asked_at: float | datetime | None = None,
        told_at: float | datetime | None = None,
    ) -> None:
        """Replace a result that was told wrongly. What is left out stays, but for the error.

        The new value is a real result, even in place of an estimate, unless `estimate` is set.
        A reason stays only while the status does.
        """
        told = read_observation(
            self._campaign.objectives, value, constraints, estimate, standard_error
        )
        record = read_record(cost, metrics, reason, asked_at, told_at)
        with self._lock:
            known, before = lookup.find(self._campaign, candidate)
            if before is None:
                raise ValueError(f"candidate {known.id} has no result to correct; use tell()")
            point = lookup.as_run(self._campaign, known, params)
            told.constraints = before.constraints if constraints is None else told.constraints
            told.place(point.outside)
            inherit(told, before)
            self._campaign = self._campaign.corrected(record.write(point, told), told)

    # Learning curves.

    def report(self, candidate: Candidate | int, step: float, value: Any) -> None:
        """Record a candidate's value so far, such as its validation loss after an epoch.

        With several objectives, `value` is a dict with any of them. A step that is reported
        again starts the curve afresh from there.
        """
        at, values = read_step(step), self._campaign.objectives.read(value, partial=True)
        with self._lock:
            self._campaign.report(lookup.waiting(self._campaign, candidate).id, at, values)

    def should_stop(self, candidate: Candidate | int) -> bool:
        """Whether its reports say that a candidate will not become the best, or reach the front."""
        with self._lock:
            campaign, point = self._campaign, lookup.waiting(self._campaign, candidate)
            return not campaign.is_warming_up(point.id) and insight.should_stop(campaign, point)

    def stop(
        self,
        candidate: Candidate | int,
        *,
        constraints: Any = None,
        cost: float | None = None,
        metrics: Mapping[str, Any] | None = None,
        reason: str | BaseException | None = None,
        asked_at: float | datetime | None = None,
        told_at: float | datetime | None = None,
    ) -> None:
        """Close a candidate early. The search learns from its curve; it is never the best."""
        limits = read_constraints(constraints)
        record = read_record(cost, metrics, reason, asked_at, told_at)
        with self._lock:
            point, before = lookup.find(self._campaign, candidate)
            if before is not None and before.basis == "stopped" and not record.contradicts(before):
                return
            if (
                curve := self._campaign.curves.get(lookup.waiting(self._campaign, candidate).id)
            ) is None:
                raise ValueError(
                    f"candidate {point.id} has no report; report() first, or abandon() it"
                )
            told = Observation(curve.last(), limits, "stopped", told_at=time.time())
            self._campaign.tell(record.write(point, told), told)

    # Points from elsewhere.

    def enqueue(self, params: Any) -> None:
        """Have a coming `ask` return this point. The search chooses the parameters left out."""
        with self._lock:
            values, _ = self._campaign.space.read(params, partial=True, outside=False)
            self._campaign.enqueue(values)

    def add(
        self,
        params: Any,
        value: Any,
        *,
        constraints: Any = None,
        standard_error: Any = None,
        cost: float | None = None,
        metrics: Mapping[str, Any] | None = None,
        reason: str | BaseException | None = None,
        asked_at: float | datetime | None = None,
        told_at: float | datetime | None = None,
    ) -> int:
        """Learn from a result that was never asked for. Returns the id that it gets."""
        told = read_observation(
            self._campaign.objectives, value, constraints, False, standard_error
        )
        record = read_record(cost, metrics, reason, asked_at, told_at)
        with self._lock:
            candidate = self.adopt(params, asked_at=math.nan)
            self._campaign.tell(record.write(point_of(candidate), told), told)
            return candidate.id

    def adopt(
        self,
        params: Any,
        *,
        id: int | None = None,
        ticket: Mapping[str, Any] | None = None,
        strict: bool = True,
        asked_at: float | datetime | None = None,
    ) -> Candidate:
        """Open a candidate that was made elsewhere, to be told like any other.

        With the `id` and `ticket` of another optimizer's candidate, this one takes its reaction
        over. With `strict=False`, a missing parameter counts as unused, an unknown one is
        ignored, and the result of a point outside the space counts as an estimate.
        """
        origin = NO_TICKET if ticket is None else read_ticket(ticket)
        loose = not flag(strict, "strict")
        when = time.time() if asked_at is None else read_time(asked_at, "asked_at")
        with self._lock:
            campaign = self._campaign
            id = lookup.unused(campaign, id)
            values, inside = campaign.space.read(params, partial=loose, outside=loose)
            point = campaign.point(id, origin, values, inside)
            point.asked_at = when
            return Candidate(campaign.adopt(point))

    def change_space(
        self,
        space: SpaceLike,
        *,
        earlier: Mapping[str, Any] | None = None,
        rules: Sequence[str] | EllipsisType | None = ...,
        pool: Sequence[Any] | EllipsisType | None = ...,
    ) -> None:
        """Go on in another space. Results and open candidates keep their ids and their `params`.

        A result `outside` the new space still teaches the models, but is never the best.

        Args:
            earlier: For a new parameter, the value that the points so far have had.
            rules, pool: New ones, or None for none. If left out, they stay.
        """
        from acro_asktell.campaign.change import changed  # here, so that importing stays quick

        with self._lock:
            self._campaign = changed(self._campaign, space, earlier, rules, pool)

    # What is known.

    @property
    def best(self) -> Result | None:
        """The best feasible result, or None until there is one."""
        self._need_one_objective("there is no one best", "see .front")
        return next(iter(self.front), None)

    @property
    def front(self) -> list[Result]:
        """The feasible results that no other is better than in every objective, oldest first."""
        campaign = self._campaign
        return [Result(*entry, campaign.objectives.names) for entry in campaign.front.entries]

    @property
    def history(self) -> Sequence[Result]:
        """Every result, in the order told."""
        return History(lambda: self._campaign.archive)

    @property
    def open(self) -> list[Candidate]:
        """The candidates that wait for a result, oldest first."""
        with self._lock:
            return list(map(Candidate, self._campaign.open.values()))

    @property
    def told(self) -> int:
        """How many results have come, failures included."""
        return self._campaign.told

    @property
    def exhausted(self) -> bool:
        """Whether every point of a finite space is told or open. Only `auto` keeps track."""
        with self._lock:
            return self._campaign.reactor.exhausted

    def get(self, id: int) -> Candidate | Result:
        """The result that has this id, or the candidate if there is no result yet."""
        with self._lock:
            point, told = lookup.find(self._campaign, id)
        names = self._campaign.objectives.names
        return Candidate(point) if told is None else Result(point, told, names)

    @property
    def space(self) -> dict[str, Parameter] | list[Parameter]:
        """The parameters: a list for a box, and otherwise a dict."""
        return self._campaign.space.declared()

    @property
    def budget(self) -> int | None:
        """How many evaluations are planned, if that was given."""
        return self._campaign.options.budget

    @property
    def cost_budget(self) -> float | None:
        """What all evaluations may cost together, if that was given. It may be set anew."""
        return self._campaign.options.cost_budget

    @cost_budget.setter
    def cost_budget(self, budget: float | None) -> None:
        with self._lock:
            campaign = self._campaign
            campaign.options = replace(campaign.options, cost_budget=read_cost_budget(budget))

    @property
    def cost_spent(self) -> float:
        """The sum of the costs. Under a cost budget, a missing one counts as their mean."""
        spending = self._campaign.spending
        return spending.told if self.cost_budget is None else spending.charged

    @property
    def cost_left(self) -> float | None:
        """What is not spent of the cost budget, and never below 0. None without one."""
        budget = self.cost_budget
        return None if budget is None else self._campaign.spending.left(budget)

    @property
    def warmup_steps(self) -> float:
        """The step before which no learning curve is stopped."""
        return self._campaign.options.warmup_steps

    @property
    def seed(self) -> int:
        """The seed, which was drawn at random if none was given."""
        return self._campaign.options.seed

    @property
    def variant(self) -> str:
        """One of `VARIANTS`."""
        return self._campaign.options.variant

    @property
    def settings(self) -> dict[str, float]:
        """The overrides of a published variant's parameters."""
        return dict(self._campaign.options.settings)

    @property
    def maximize(self) -> bool:
        """Whether there is one objective, and higher is better."""
        return self._campaign.objectives.signs == [-1]

    @property
    def objectives(self) -> dict[str, str | tuple[str, float]] | None:
        """The names, directions and limits as they were declared, or None."""
        return dict(self._campaign.options.objectives or {}) or None

    @property
    def rules(self) -> list[str]:
        """What every candidate must obey."""
        region = self._campaign.options.region
        return list(region.rules) if region else []

    @property
    def pool(self) -> list[dict[str, Any]] | None:
        """The pool's distinct points that obey the rules."""
        region = self._campaign.options.region
        return region.pool() if region else None

    @property
    def noisy(self) -> bool:
        """Whether the objective was declared noisy, so that points may be repeated."""
        return self._campaign.options.noisy

    def to_dataframe(self) -> Any:
        """A pandas data frame, with a row for each result and then for each open candidate."""
        from acro_asktell.campaign.frame import data_frame  # here, as pandas is optional

        return data_frame(trials_in(self))

    def snapshot(self) -> Snapshot:
        """The reactor's population, energies and step size now."""
        with self._lock:
            return take_snapshot(self._campaign.reactor)

    def trace(self) -> list[Snapshot]:
        """A snapshot after each result of the history, found by replaying it."""
        with self._lock:
            replay = Campaign(self._campaign.space, self._campaign.options)
            return [take_snapshot(replay.reactor) for _ in replay.retell(self._campaign.archive)]

    def __repr__(self) -> str:
        front, several = self.front, self._campaign.objectives.count > 1
        best = f"front of {len(front)}" if several else f"best {front[0].value if front else None}"
        if unmet := self._campaign.unmet_limits():
            best += f", {unmet}"
        return f"<ACRO {self.variant}: {self.told} told, {len(self.open)} open, {best}>"

    # What the models believe. Asking changes nothing about later candidates.

    def predict(self, params: Any) -> Prediction:
        """What a new result at this point would be. It needs five results with a value."""
        with self._lock:
            space = self._campaign.space
            values, _ = space.read(params, partial=False, outside=False)
            return insight.predict(self._campaign, space.structure(values))

    def recommend(self) -> Recommendation | list[Recommendation]:
        """The tried point whose true mean is believed best.

        With several objectives it is a list of them, the believed front.
        """
        with self._lock:
            found = insight.recommend(self._campaign)
            return found if self._campaign.objectives.count > 1 else found[0]

    def importance(self, *, objective: str | None = None) -> dict[str, float]:
        """Each parameter's share of the objective's variation over the space, largest first."""
        if objective is None:
            self._need_one_objective("importance is of one", "name it with objective=")
        with self._lock:
            position = 0 if objective is None else self._campaign.objectives.position(objective)
            return insight.importance(self._campaign, position)

    def expected_gain(self) -> float:
        """By how much the model expects the best next result to beat the recommendation."""
        self._need_one_objective("a gain is of one", "watch plot.hypervolume instead")
        with self._lock:
            return insight.expected_gain(self._campaign)

    def narrow_ranges(self) -> list[NarrowRange]:
        """The bounds that the good results crowd, and past which the model expects a gain."""
        with self._lock:
            return narrow_ranges(self._campaign)

    @property
    def trust(self) -> list[float]:
        """For each related study: the chance that it is of help, given the results so far."""
        with self._lock:
            return insight.trust(self._campaign)

    # Stopping and going on.

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a checkpoint. A kill or a full disk leaves the last good one in place."""
        from acro_asktell.storage import checkpoint  # here, so that importing stays quick

        with self._lock:  # held to the end, so that an older state never lands on a newer one
            for name, parameter in self._campaign.space.parameters.items():
                if isinstance(parameter, Categorical):
                    checkpoint.check_choices(name, parameter.choices)
            for params in self._campaign.archive.dropped.values():
                for name, choice in params.items():
                    checkpoint.check_choices(name, [choice])
            checkpoint.write(path, self.to_state())

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> ACRO:
        """An optimizer that continues exactly as the one that was saved."""
        from acro_asktell.storage import checkpoint

        state = checkpoint.read(path)
        try:
            return cls.from_state(state)
        except ValueError as error:
            raise ValueError(f"{path}: {error}") from error

    def to_state(self) -> dict[str, Any]:
        """All that `from_state` needs: dicts, lists, scalars, arrays, and your own choices."""
        with self._lock:
            return states.dump(self._campaign)

    @classmethod
    def from_state(cls, state: Mapping[str, Any]) -> ACRO:
        """An optimizer that continues exactly as the one that gave this state."""
        self = cls.__new__(cls)
        self.__setstate__(state)
        return self

    __getstate__ = to_state

    def __setstate__(self, state: Mapping[str, Any]) -> None:
        self._campaign = states.load(state)
        self._lock = RLock()

    def _need_one_objective(self, cause: str, cure: str) -> None:
        if (count := self._campaign.objectives.count) > 1:
            raise ValueError(f"this study has {count} objectives, and {cause}; {cure}")


def rule_names(rules: Sequence[str]) -> list[set[str]]:
    """The parameters that each rule names. It checks their syntax, and needs no space."""
    from acro_asktell.space import region  # here, so that importing stays quick

    return region.rule_names(rules)


def _opened(study: Any) -> Campaign | None:
    """The campaign behind a checkpoint's path, an outcome or an optimizer."""
    if isinstance(study, str | os.PathLike):
        study = ACRO.load(study)
    optimizer = getattr(study, "optimizer", study)
    return campaign_of(optimizer) if isinstance(optimizer, ACRO) else None


def ask_within(optimizer: ACRO, allowance: Allowance | None) -> Candidate:
    """For a loop that has a limit of its own, such as the clock."""
    with optimizer._lock:
        return Candidate(optimizer._campaign.ask(optimizer._campaign.next_id, allowance))


def reopen(optimizer: ACRO, ids: Sequence[int]) -> None:
    """For a loop that finds that these failures were no fault of their points."""
    with optimizer._lock:
        optimizer._campaign = optimizer._campaign.reopened(set(ids))


def campaign_of(optimizer: ACRO) -> Campaign:
    """For the rest of this package. Users have the optimizer's own methods."""
    return optimizer._campaign


def trials_in(optimizer: ACRO) -> Trials:
    """For the rest of this package, which may look while other threads tell."""
    with optimizer._lock:
        return trials_of(optimizer._campaign)
