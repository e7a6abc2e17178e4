"""`acro new`."""

from __future__ import annotations

import errno
import os
from argparse import Namespace
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any

from acro_asktell.campaign.related import MAX_RELATED
from acro_asktell.cli import output, units
from acro_asktell.cli.notes import recall, remember
from acro_asktell.cli.numerals import MARKS, read_number
from acro_asktell.cli.telling import shell_mark, shell_number, value_columns
from acro_asktell.cli.text import fold, read_bytes
from acro_asktell.observations.objectives import SIGNS, Declared
from acro_asktell.optimizer import ACRO, campaign_of
from acro_asktell.running.store import Store
from acro_asktell.storage.checkpoint import MAGIC

if TYPE_CHECKING:
    from acro_asktell.cli.sheet.entries import Reader

EXAMPLE = "such as yield=max, or cost=min:50 with a limit"


def new(args: Namespace) -> None:
    from acro_asktell.cli.space_file import read_space

    exists = FileExistsError(errno.EEXIST, "File exists, and new never overwrites", args.file)
    if os.path.lexists(args.file):
        raise exists
    space, stated, rules = read_space(args.space, args.encoding)
    goals: dict[str, Any] = {
        "maximize": args.maximize,
        "objectives": declared_objectives(args, space),
    }
    draft = ACRO(space, **goals)  # what the sheets are read against
    remember(draft, "stated units", stated)
    sources = Sources(draft, args)
    optimizer = ACRO(
        space,
        args.budget,
        args.seed,
        args.variant,
        **goals,
        related=sources.related(),
        noisy=args.noisy,
        rules=rules or None,
        pool=sources.pool(),
        **_amounts(args),
    )
    campaign_of(optimizer).notes.update(campaign_of(draft).notes)
    remember(optimizer, "related", dict(enumerate(args.related)))
    if not Store(args.file).create(optimizer):
        raise exists
    print(f"Created {args.file}, to {output.goal_text(optimizer)} with seed {optimizer.seed}:")
    for line in *_description(optimizer, stated), *sources.report:
        print(f"  {output.printable(line)}")


def _amounts(args: Namespace) -> dict[str, Any]:
    amounts = {}
    for name, least in ("cost_budget", "above 0"), ("warmup_steps", "at least 0"):
        if (text := getattr(args, name)) is not None:
            option = "--" + name.replace("_", "-")
            amounts[name] = number = float(
                read_number(text.strip(), option, shell_mark(text, args))
            )
            if number < 0 or (not number and name == "cost_budget"):
                raise ValueError(f"{option} must be {least}, got {text.strip()}")
    return amounts


def declared_objectives(args: Namespace, parameters: dict[str, Any]) -> Declared | None:
    declared: Declared = {}
    for text in args.objective:
        name, _, goal = (part.strip() for part in text.rpartition("="))
        direction, colon, limit = goal.partition(":")
        if not name or (direction := fold(direction)) not in SIGNS:
            raise ValueError(f"--objective needs a name and min or max, {EXAMPLE}; got {text!r}")
        if name in declared or name in parameters:
            other = "another objective" if name in declared else "a parameter"
            raise ValueError(f"--objective {text}: {other} is called {name} too; rename one")
        what = f"the limit of {name}"
        declared[name] = (direction, shell_number(limit, what, args)) if colon else direction
    if declared and args.maximize:
        raise ValueError("--objective has the direction, as in yield=max; leave out --maximize")
    return declared or None


def _description(optimizer: ACRO, stated: dict[str, str]) -> Iterator[str]:
    for name, parameter in campaign_of(optimizer).space.parameters.items():
        yield output.parameter_line(name, parameter, stated.get(name))
    yield from (f"rule: {rule}" for rule in optimizer.rules)
    if optimizer.cost_budget is not None:
        yield f"cost budget: {optimizer.cost_budget:.15g}; tell each result with its --cost"
    if optimizer.warmup_steps:
        yield f"warm-up: no curve is stopped before step {optimizer.warmup_steps:.15g}"
    if optimizer.noisy:
        yield "noisy: a point may be asked for again"
    if pool := optimizer.pool:
        yield f"pool: {len(pool)} distinct points" + " that obey the rules" * bool(optimizer.rules)


class Sources:
    """The files of --related and --pool. The draft learns their parameters' units."""

    def __init__(self, draft: ACRO, args: Namespace) -> None:
        self._draft, self._args = draft, args
        self.report: list[str] = []
        if (args.value_column or args.tab) and not (args.related or args.pool):
            raise ValueError("the options for a sheet need --related or --pool")
        if len(args.related) > MAX_RELATED:
            raise ValueError(f"--related is limited to {MAX_RELATED} files; leave some out")

    def related(self) -> list[Any] | None:
        return list(map(self._study, self._args.related)) or None

    def pool(self) -> list[Any] | None:
        from acro_asktell.cli.sheet.studies import read_pool

        return self._sheet(self._args.pool, read_pool, "rows") if self._args.pool else None

    def _study(self, path: str) -> Any:
        from acro_asktell.cli.sheet.studies import read_study

        if not _is_checkpoint(path):
            return self._sheet(path, read_study, "results to learn from")
        earlier = ACRO.load(path)
        ours, theirs = parameter_units(self._draft), parameter_units(earlier)
        theirs = {
            n: unit for n, unit in theirs.items() if n in campaign_of(self._draft).space.names
        }
        for name in theirs.keys() & ours.keys():
            if not units.same(ours[name], theirs[name]):
                raise ValueError(
                    f"{path} has {name} in {theirs[name]}, but this campaign has it in "
                    f"{ours[name]}; export it, convert the column, and name that sheet"
                )
        remember(self._draft, "parameter units", theirs | ours)
        self.report.append(f"{path}: {earlier.told} results to learn from")
        return path  # so that an error names it

    def _sheet(
        self, path: str, read: Callable[..., tuple[list[Any], Reader]], what: str
    ) -> list[Any]:
        from acro_asktell.cli.sheet import importing, table

        args, draft = self._args, self._draft
        headings = value_columns(draft, args.value_column)
        hints = table.Hints(args.encoding, MARKS.get(args.decimal), args.tab, headings)
        data = read_bytes(path, table.MAX_MEGABYTES, sheet=True)
        try:
            rows, reader = read(draft, data, hints)
        except ValueError as error:
            raise ValueError(f"{path}: {error}") from None
        found = {reader.schema.name(c): u for c, u in reader.new_units.items() if type(c) is int}
        remember(draft, "parameter units", found)
        self.report.append("; ".join([f"{path}: {len(rows)} {what}", *importing.remarks(reader)]))
        return rows


def _is_checkpoint(path: str) -> bool:
    if not os.path.isfile(path):  # a pipe can be read only once
        return False
    with open(path, "rb") as file:
        return file.read(len(MAGIC)) == MAGIC


def parameter_units(optimizer: ACRO) -> dict[str, str]:
    return recall(optimizer, "parameter units") | recall(optimizer, "stated units")
