"""`acro status`: what is told, what leads, what the model believes, and what is open."""

from __future__ import annotations

import json
import math
from argparse import Namespace
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import asdict, dataclass
from typing import Any

from acro_asktell.campaign.insight import Recommendation
from acro_asktell.campaign.ranges import NarrowRange, narrow_ranges_if_any
from acro_asktell.cli import progress
from acro_asktell.cli.notes import recall
from acro_asktell.cli.output import LISTED, plain, point_line, printable, record, values_text, word
from acro_asktell.cli.standings import better_outside, front
from acro_asktell.optimizer import ACRO, campaign_of

NOTABLE = 0.05  # the least share of a parameter that is named
NAMED = 5  # how many parameters are
EXPLAINED = 3  # how many objectives get them, as each takes its time


@dataclass
class Beliefs:
    """What the model says. With too few results, or a published variant, it says nothing."""

    recommended: list[Recommendation]
    gain: float | None
    trust: list[tuple[str, float | None]]  # by related study
    importance: dict[str, dict[str, float]]  # by objective and parameter
    narrow: list[NarrowRange]


def status(args: Namespace) -> None:
    optimizer = ACRO.load(args.file)
    beliefs = _beliefs(optimizer)
    if args.json:
        print(json.dumps(plain(_record(optimizer, beliefs))))
    else:
        print(*_lines(optimizer, beliefs), sep="\n")


def _beliefs(optimizer: ACRO) -> Beliefs:
    names, count = recall(optimizer, "related"), len(campaign_of(optimizer).options.related)
    studies = [names.get(i, f"study {i + 1}") for i in range(count)]
    narrow = narrow_ranges_if_any(campaign_of(optimizer))
    beliefs = Beliefs([], None, [(study, None) for study in studies], {}, narrow)
    with suppress(ValueError):
        beliefs.trust = list(zip(studies, optimizer.trust, strict=True))
    with suppress(ValueError):
        advice = optimizer.recommend()
        beliefs.recommended = advice if isinstance(advice, list) else [advice]
    with suppress(ValueError):
        beliefs.gain = optimizer.expected_gain()
    campaign = campaign_of(optimizer)
    for name in campaign.objectives.names[:EXPLAINED] if campaign.space.size > 1 else ():
        with suppress(ValueError):
            if any((shares := optimizer.importance(objective=name)).values()):
                beliefs.importance[name] = shares
    return beliefs


def _record(optimizer: ACRO, beliefs: Beliefs) -> dict[str, Any]:
    leaders, several = front(optimizer), campaign_of(optimizer).objectives.count > 1
    statuses = Counter(result.status for result in optimizer.history)
    settings = "budget", "maximize", "seed", "variant", "objectives", "noisy"
    further = "cost_budget", "cost_spent", "cost_left", "warmup_steps"
    return {
        "told": optimizer.told,
        "failed": statuses["failed"],
        "open": [candidate.id for candidate in optimizer.open],
        "best": record(leaders[0]) if leaders and not several else None,
        **{name: getattr(optimizer, name) for name in settings},
        "stopped": statuses["stopped"],
        "front": list(map(record, leaders)),
        "better_outside": list(map(record, better_outside(optimizer))),
        "recommended": [
            {key: item if key == "params" else _finite(item) for key, item in asdict(one).items()}
            for one in beliefs.recommended
        ],
        "expected_gain": beliefs.gain,
        "related": [{"name": name, "trust": trust} for name, trust in beliefs.trust],
        **{name: getattr(optimizer, name) for name in further},
        "open_seconds": [progress.age(candidate) for candidate in optimizer.open],
        "failures": [
            {"reason": reason, "ids": ids}
            for reason, ids in progress.failures(optimizer.history).items()
        ],
        "limits_met": progress.limits_met(optimizer),
        "importance": beliefs.importance,
        "narrow_ranges": list(map(asdict, beliefs.narrow)),
    }


def _finite(number: Any) -> Any:
    if isinstance(number, dict):
        return {name: _finite(item) for name, item in number.items()}
    return number if math.isfinite(number) else None


def _lines(optimizer: ACRO, beliefs: Beliefs) -> Iterator[str]:
    statuses = Counter(result.status for result in optimizer.history)
    planned = f" of {optimizer.budget} planned" if optimizer.budget else ""
    stopped = f", {statuses['stopped']} stopped early" if statuses["stopped"] else ""
    yield f"told: {optimizer.told}{planned}, {statuses['failed']} failed{stopped}"
    yield from progress.cost_lines(optimizer)
    several = campaign_of(optimizer).objectives.count > 1
    yield from (_front_lines if several else _best_lines)(optimizer, beliefs)
    if unmet := campaign_of(optimizer).unmet_limits():
        yield printable(unmet)
    for result in better_outside(optimizer)[:LISTED]:
        yield f"better, but outside the space: {values_text(result)} at {point_line(result)}"
    for name, trust in beliefs.trust:
        yield f"trust in {word(name)}: {'not known yet' if trust is None else f'{trust:.0%}'}"
    for objective, shares in beliefs.importance.items():
        if named := [f"{word(n)} {share:.0%}" for n, share in shares.items() if share >= NOTABLE]:
            topic = f" for {word(objective)}" if several else ""
            yield f"what matters{topic}: {', '.join(named[:NAMED])}"
    for one in beliefs.narrow:
        advice = f"try {one.side} = {one.suggested}, with acro change"
        yield f"too narrow: the best results crowd the {one.side} end of {word(one.name)}; {advice}"
    if statuses["failed"]:
        yield from progress.failure_lines(progress.failures(optimizer.history))
    waiting = optimizer.open
    yield f"open: {len(waiting) or 'none'}"
    shown = [point_line(one) + progress.age_text(one) for one in waiting[: LISTED + 1]]
    yield from _listed(shown, "acro export --open")


def _best_lines(optimizer: ACRO, beliefs: Beliefs) -> Iterator[str]:
    if (best := optimizer.best) is None:
        yield "best: none yet"
        return
    goal = "highest" if optimizer.maximize else "lowest"
    yield f"best: {best.value} ({goal}) at {point_line(best)}"
    for advice in beliefs.recommended:
        mean = f"{advice.value:.6g}"
        if math.isfinite(advice.high - advice.low):
            mean += f" (90% interval {advice.low:.6g} to {advice.high:.6g})"
        if advice.params != best.params:
            yield f"recommended: true mean {mean} at {point_line(advice)}"
        elif optimizer.noisy and math.isfinite(advice.high - advice.low):
            yield f"its true mean: {mean}"
    if beliefs.gain is not None:
        yield f"expected gain from the next result: {beliefs.gain:.2g}"


def _front_lines(optimizer: ACRO, beliefs: Beliefs) -> Iterator[str]:
    leaders = front(optimizer)
    yield f"front: {len(leaders) or 'none yet'}"
    shown = [f"{values_text(result)} at {point_line(result)}" for result in leaders[: LISTED + 1]]
    yield from _listed(shown, "acro export")
    believed = {repr(advice.params) for advice in beliefs.recommended}
    if believed and believed != {repr(result.params) for result in leaders}:
        yield f"recommended, by true means: {len(beliefs.recommended)}"
        shown = [
            " ".join(f"{word(name)}={mean:.6g}" for name, mean in advice.value.items())
            + f" at {point_line(advice)}"
            for advice in beliefs.recommended[: LISTED + 1]
        ]
        yield from _listed(shown, "acro status --json")


def _listed(lines: list[str], command: str) -> Iterator[str]:
    yield from (f"  {line}" for line in lines[:LISTED])
    if len(lines) > LISTED:
        yield f"  ... ({command} lists them all)"
