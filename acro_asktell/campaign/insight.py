"""The models' answers as users get them: by name, and in each objective's own direction."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from acro_asktell.campaign.campaign import Campaign
from acro_asktell.campaign.point import Point
from acro_asktell.campaign.variants import catalysed
from acro_asktell.space import Array

if TYPE_CHECKING:
    from acro_asktell.auto.answers import Answers


@dataclass(frozen=True)
class Prediction:
    """What a new result would be. With several objectives, the first three are dicts by name."""

    value: Any  # the median
    low: Any  # and a 90% interval
    high: Any
    failure: float  # the chance of it
    infeasibility: float


@dataclass(frozen=True)
class Recommendation:
    """A tried point and its true mean. With several objectives, the numbers are dicts by name."""

    id: int  # of its first result
    params: dict[str, Any]
    value: Any
    low: Any  # and a 90% interval, which is infinite while there are too few results for one
    high: Any


def predict(campaign: Campaign, structure: Array) -> Prediction:
    with _answers(campaign, "predict") as answers:
        shown = _shown(campaign, answers.predict(structure))
        failure, infeasibility = answers.risks(structure[None])
    return Prediction(*shown, float(failure[0]), float(infeasibility[0]))


def recommend(campaign: Campaign) -> list[Recommendation]:
    with _answers(campaign, "recommend") as answers:
        advice = answers.advice
    found = []
    kept = {point.id: point for point, _ in campaign.front.entries}
    for id, structure, intervals in advice:
        entry = None if id in kept else campaign.archive.find(id)
        point = kept.get(id) or (entry[0] if entry else campaign.proposed(id, structure))
        found.append(Recommendation(id, point.params(), *_shown(campaign, intervals)))
    return found


def importance(campaign: Campaign, objective: int) -> dict[str, float]:
    with _answers(campaign, "importance") as answers:
        shares = zip(campaign.space.names, answers.importance(objective).tolist(), strict=True)
    return dict(sorted(shares, key=lambda pair: -pair[1]))


def expected_gain(campaign: Campaign) -> float:
    with _answers(campaign, "expected_gain") as answers:
        return answers.expected_gain()


def trust(campaign: Campaign) -> list[float]:
    if not campaign.options.related:
        return []
    with _answers(campaign, "trust") as answers:
        return answers.trust()


def should_stop(campaign: Campaign, point: Point) -> bool:
    reactor = catalysed(campaign.reactor, campaign.options, "should_stop")
    curve, warmup = campaign.curves.get(point.id), campaign.options.warmup_steps
    return curve is not None and reactor.should_stop(point.id, point.structure, curve, warmup)


@contextmanager
def _answers(campaign: Campaign, question: str) -> Iterator[Answers]:
    reactor = catalysed(campaign.reactor, campaign.options, question)
    with reactor.guard():
        yield reactor.answers
        return
    raise ValueError(f"{question} has no answer: the model could not be fitted to these results")


def _shown(campaign: Campaign, intervals: Array) -> tuple[Any, Any, Any]:
    objectives = campaign.objectives
    values = intervals.T * objectives.signs
    rows = values[0], values[1:].min(0), values[1:].max(0)
    value, low, high = (objectives.by_name(r) if objectives.count > 1 else r.item() for r in rows)
    return value, low, high
