"""`acro enqueue`, `acro change`, and the values that `acro ask` holds."""

from __future__ import annotations

import sys
from argparse import Namespace
from collections.abc import Iterator
from typing import Any

from acro_asktell.campaign.candidate import point_of
from acro_asktell.campaign.sharing import COUNTED, room, shared
from acro_asktell.checks import unknown
from acro_asktell.cli import output, units
from acro_asktell.cli.notes import recall, remember
from acro_asktell.cli.starting import Sources, parameter_units
from acro_asktell.cli.telling import changing, shell_params
from acro_asktell.optimizer import ACRO, campaign_of
from acro_asktell.space import Parameter, Space
from acro_asktell.storage.spaces import dump_space


def held(optimizer: ACRO, args: Namespace) -> dict[str, Any]:
    """What --fix and --same ask for. It warns if that leaves too few points."""
    campaign, fixed = campaign_of(optimizer), shell_params(optimizer, args.fix, "--fix", args)
    for name in args.same:
        if name not in campaign.space.parameters:
            raise unknown("parameter", name, campaign.space.names)
    if names := [name for name in args.same if name not in fixed]:
        fixed |= shared(campaign, names, fixed, args.count)
    wanted = min(args.count, COUNTED)
    if fixed and not optimizer.noisy and (left := room(campaign, fixed, wanted)) < wanted:
        untried = f"only {left} untried points have" if left else "no untried point has"
        print(f"acro: {untried} {_words(fixed)}; points repeat", file=sys.stderr)
    return fixed


def enqueue(args: Namespace) -> None:
    with changing(args.file) as optimizer:
        params = shell_params(optimizer, args.params, "each parameter", args)
        optimizer.enqueue(params)
    campaign = campaign_of(optimizer)
    guess, ahead = campaign.guesses[-1], len(campaign.guesses) - 1
    rest = "" if campaign.space.is_whole(guess) else ", and the search chooses the rest"
    when = f"After {ahead} more, an ask" if ahead else "The next ask"
    print(f"{when} gives {_words(campaign.space.params(guess))}{rest}.")


def _words(params: dict[str, Any]) -> str:
    return " ".join(f"{output.word(name)}={output.word(value)}" for name, value in params.items())


def change(args: Namespace) -> None:
    from acro_asktell.cli.space_file import read_space

    parameters, stated, rules = read_space(args.space, args.encoding)
    with changing(args.file) as optimizer:
        before, was_stated = campaign_of(optimizer), recall(optimizer, "stated units")
        _check_names(optimizer, parameters, stated)
        draft = ACRO(parameters)  # what --earlier and the pool's sheet are read against
        kept = {n: unit for n, unit in parameter_units(optimizer).items() if n in parameters}
        remember(draft, "parameter units", kept | stated)
        earlier, sources = (
            shell_params(draft, args.earlier, "--earlier", args),
            Sources(draft, args),
        )
        pool = sources.pool() if args.pool else None if args.no_pool else ...
        is_box = before.space.is_box and [*parameters] == [f"x{i}" for i in range(len(parameters))]
        space = list(parameters.values()) if is_box else parameters
        old_rules, old_pool = optimizer.rules, optimizer.pool
        optimizer.change_space(space, earlier=earlier, rules=rules, pool=pool)
        remember(optimizer, "parameter units", recall(draft, "parameter units"))
        remember(optimizer, "stated units", stated)
    now_stated = recall(optimizer, "stated units")
    lines = [
        *_parameter_lines(before.space, was_stated, campaign_of(optimizer).space, now_stated),
        *(f"dropped the rule {rule}" for rule in old_rules if rule not in optimizer.rules),
        *(f"added the rule {rule}" for rule in optimizer.rules if rule not in old_rules),
        *(f"earlier points had {_words({name: value})}" for name, value in earlier.items()),
    ]
    if optimizer.pool != old_pool:
        sizes = (f"{len(rows)} points" if rows else "none" for rows in (old_pool, optimizer.pool))
        lines += [*sources.report, "pool: was {}, now {}".format(*sizes)]
    if lost := len(before.guesses) - len(campaign_of(optimizer).guesses):
        lines.append(f"dropped {lost} enqueued points, which the new space does not allow")
    print(f"Changed {args.file}:" if lines else f"Nothing differs from the space of {args.file}.")
    for line in [*lines, *_effects(optimizer)] if lines else ():
        print(f"  {output.printable(line)}")


def _check_names(optimizer: ACRO, parameters: dict[str, Parameter], stated: dict[str, str]) -> None:
    known = parameter_units(optimizer)
    for name, unit in stated.items():
        if name in known and not units.same(known[name], unit):
            raise ValueError(
                f"the results have {name} in {known[name]}, and none is converted to {unit}; "
                "keep the unit"
            )
    for name in parameters.keys() & (optimizer.objectives or {}).keys():
        raise ValueError(f"an objective is called {name} too; rename the parameter")


def _parameter_lines(
    before: Space, old_units: dict[str, str], now: Space, new_units: dict[str, str]
) -> Iterator[str]:
    old, new = before.parameters, now.parameters
    stored = set(map(repr, dump_space(before)["parameters"]))  # where True is not 1
    differing = {e["name"] for e in dump_space(now)["parameters"] if repr(e) not in stored}
    for name, parameter in new.items():
        line = output.parameter_line(name, parameter, new_units.get(name))
        if name not in old:
            yield f"added {line}"
        elif name in differing or new_units.get(name) != old_units.get(name):
            yield f"{line}; was {output.parameter_text(old[name], old_units.get(name))}"
    yield from (f"dropped {output.word(name)}" for name in old if name not in new)


def _effects(optimizer: ACRO) -> Iterator[str]:
    space, points = campaign_of(optimizer).space, list(map(point_of, optimizer.history))
    outside = sum(point.outside for point in points)
    yield f"results: {len(points)} kept" + (
        f", of which {outside} lie outside the space and are never the best" if outside else ""
    )
    if unknown := sum(not (p.outside or space.is_whole(p.values())) for p in points):
        yield f"{unknown} lack a parameter; to say what they had, repeat with --earlier NAME=VALUE"
    if misfits := [str(c.id) for c in optimizer.open if not point_of(c).fits()]:
        ids = ", ".join(misfits[: output.LISTED])
        yield f"open, and not points of the new space: {ids}; tell or abandon them"
