"""What `acro status` says of the cost, the failures, the limits and the time that has passed."""

from __future__ import annotations

import time
from collections import defaultdict
from collections.abc import Iterable, Iterator

from acro_asktell.campaign.candidate import Candidate, Result
from acro_asktell.cli.notes import recall
from acro_asktell.cli.output import printable
from acro_asktell.optimizer import ACRO, campaign_of

REASONS, IDS = 5, 5  # how many are shown to a person
REASON_LENGTH = 120  # characters
SPANS = {"days": 86_400, "h": 3_600, "min": 60}  # in seconds


def age(candidate: Candidate) -> float | None:
    """In seconds. Another machine's clock may be ahead of ours."""
    return None if candidate.asked_at is None else max(0.0, time.time() - candidate.asked_at)


def age_text(candidate: Candidate) -> str:
    if (seconds := age(candidate)) is None:
        return ""
    unit, size = next(((u, s) for u, s in SPANS.items() if seconds >= 2 * s), ("s", 1))
    return f" (asked {seconds / size:.0f} {unit} ago)"


def cost_lines(optimizer: ACRO) -> Iterator[str]:
    unit = printable(recall(optimizer, "cost unit").get("cost", ""))

    def amount(number: float) -> str:
        return f"{float(f'{number:.6g}'):.15g} {unit}".strip()

    spent, budget, left = optimizer.cost_spent, optimizer.cost_budget, optimizer.cost_left
    if budget is not None and left is not None:
        line = f"cost: {amount(spent)} spent of {amount(budget)}, "
        line += f"{amount(left)} left" if left else "nothing left"
        if missing := (spending := campaign_of(optimizer).spending).missing:
            guess = "counted at the mean" if spending.known else "which --cost gives"
            line += f"; {missing} told without a cost, {guess}"
        yield line
    elif spent:
        yield f"cost: {amount(spent)} spent"


def failures(results: Iterable[Result]) -> dict[str | None, list[int]]:
    """Their ids by reason, the most common first."""
    ids = defaultdict(list)
    for result in results:
        if result.status == "failed":
            ids[result.reason].append(result.id)
    return dict(sorted(ids.items(), key=lambda pair: -len(pair[1])))


def failure_lines(by_reason: dict[str | None, list[int]]) -> Iterator[str]:
    if not any(by_reason):
        return
    yield "why they failed:"
    for reason, ids in list(by_reason.items())[:REASONS]:
        text = printable(" ".join((reason or "no reason given").split()))
        if len(text) > REASON_LENGTH:  # a traceback ends with its cause
            text = f"{text[: REASON_LENGTH // 2]} ... {text[-REASON_LENGTH // 2 :]}"
        listed = ", ".join(map(str, ids[:IDS])) + ", ..." * (len(ids) > IDS)
        yield f"  {len(ids)}: {text} (id{'s' * (len(ids) > 1)} {listed})"
    if len(by_reason) > REASONS:
        yield "  ... (acro export lists them all)"


def limits_met(optimizer: ACRO) -> bool | None:
    """Whether a result is within every objective's limit. None if there is no limit."""
    if all(isinstance(goal, str) for goal in (optimizer.objectives or {}).values()):
        return None
    return bool(optimizer.front) and not campaign_of(optimizer).unmet_limits()
