"""`acro tell` and `acro correct`. A change is saved before anything is printed of it."""

from __future__ import annotations

import math
from argparse import Namespace
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from typing import Any

from acro_asktell.campaign.candidate import Candidate, Result, point_of
from acro_asktell.checks import unknown
from acro_asktell.cli import output
from acro_asktell.cli.numerals import COMMA, FAILED, MARKS, POINT, read_number, read_value
from acro_asktell.cli.sheet.schema import Column, Schema
from acro_asktell.cli.text import read_bytes
from acro_asktell.optimizer import ACRO, campaign_of
from acro_asktell.running.interrupts import Interrupts
from acro_asktell.running.store import Store
from acro_asktell.space.space import AsRun

SHEET_OPTIONS = ("encoding", "value_column", "tab", "trust", "outside", "own_ids")


def tell(args: Namespace) -> None:
    """Also `correct`, which takes the same arguments."""
    if args.csv is not None:
        if args.id is not None or args.set or args.constraint or args.standard_error:
            raise ValueError("give either an id and a value, or --csv")
        return _import(args)
    if not args.value:
        raise ValueError(f"give an id and a value (a number, or {FAILED}), or --csv SHEET")
    if any(getattr(args, name) for name in SHEET_OPTIONS):
        raise ValueError("the options for a sheet need --csv")
    limits = [shell_number(text, "a constraint", args) for text in args.constraint]
    with changing(args.file) as optimizer:
        value = _each_objective(optimizer, args.value, "value", args)
        known = optimizer.get(args.id)
        details: dict[str, Any] = {"constraints": limits or None}
        if args.standard_error:
            errors = _each_objective(optimizer, args.standard_error, "standard error", args)
            details["standard_error"] = errors
        if args.set:
            details["params"] = _as_run(optimizer, known, args)
        if not args.correct:
            _tell(optimizer, known, value, details)
        elif isinstance(known, Result):
            optimizer.correct(args.id, value, **details)
        else:
            raise ValueError(f"candidate {args.id} has no result to correct; use acro tell")
    result = optimizer.get(args.id)
    assert isinstance(result, Result)
    print(f"{'Corrected' if args.correct else 'Told'} {args.id}: {_standing(optimizer, result)}")


@contextmanager
def changing(path: str) -> Iterator[ACRO]:
    """Ctrl-C before the save changes nothing, and from then on it is too late."""
    with ExitStack() as stack, Store(path).edit() as optimizer:
        yield optimizer
        stack.enter_context(Interrupts())


def value_columns(optimizer: ACRO, given: list[str]) -> dict[Column, str]:
    """The headings of --value-column, by their column."""
    schema = Schema(optimizer)
    if len(schema.values) == 1:
        return {schema.values[0]: given[-1]} if given and given[-1] else {}
    pairs = (_named(text, schema.objectives, "objective", "--value-column") for text in given)
    return {schema.values[schema.objectives.index(name)]: heading for name, heading in pairs}


def _import(args: Namespace) -> None:
    from acro_asktell.cli.sheet import importing, planning, table

    data = read_bytes(args.csv, table.MAX_MEGABYTES, sheet=True)
    with changing(args.file) as optimizer:
        reading = planning.Reading(
            encoding=args.encoding,
            mark=MARKS.get(args.decimal),
            tab=args.tab,
            headings=value_columns(optimizer, args.value_column),
            trust=args.trust,
            own_ids=args.own_ids,
            outside=args.outside,
            correct=args.correct,
        )
        try:
            report = importing.import_sheet(optimizer, data, reading)
        except ValueError as error:
            raise ValueError(f"{args.csv}: {error}. Nothing was imported.") from None
    print(output.printable(report))


def _tell(optimizer: ACRO, known: Candidate | Result, value: Any, details: dict[str, Any]) -> None:
    try:
        optimizer.tell(known.id, value, **details)
    except ValueError as error:
        if isinstance(known, Result) and "different result" in str(error):
            raise ValueError(
                f"candidate {known.id} already has a different result, "
                f"{output.values_text(known)}; acro correct replaces it"
            ) from None
        raise


def _standing(optimizer: ACRO, result: Result) -> str:
    told = output.values_text(result) + (", infeasible." if result.status == "infeasible" else ".")
    if not (leaders := optimizer.front):
        return told
    if len(result.values) == 1:
        return f"{told} Best so far: {leaders[0].value} (id {leaders[0].id})."
    place = "On" if result.id in (leader.id for leader in leaders) else "Not on"
    return f"{told} {place} the front, which has {len(leaders)}."


def _each_objective(optimizer: ACRO, texts: list[str], what: str, args: Namespace) -> Any:
    """Numbers in the objectives' order, or each as NAME=NUMBER."""
    names = campaign_of(optimizer).objectives.names
    if any("=" in text for text in texts):
        pairs = [_named(text, names, "objective", f"each {what}") for text in texts]
        if len(named := dict(pairs)) < len(pairs):
            raise ValueError(f"an objective's {what} is given twice; remove one")
        numbers = {n: shell_number(text, f"the {what} of {n}", args) for n, text in named.items()}
        return numbers if len(names) > 1 else numbers[names[0]]
    listed = [shell_number(text, f"the {what}", args) for text in texts]
    if len(listed) == 1 and (len(names) == 1 or not math.isfinite(listed[0])):
        return listed[0]  # one failure stands for all
    if len(listed) != len(names):
        wanted = f"a {what} for each of {', '.join(names)}" if names[1:] else f"one {what}"
        raise ValueError(f"give {wanted}; got {len(listed)}")
    return listed


def _named(text: str, names: Sequence[str], kind: str, option: str) -> tuple[str, str]:
    """NAME=VALUE, where a name may itself hold an equals sign."""
    if "=" not in text:
        raise ValueError(f"{option} needs NAME=VALUE, got {text.strip()!r}")
    if not (fitting := [name for name in names if text.startswith(name + "=")]):
        raise unknown(kind, text.partition("=")[0], names)
    name = max(fitting, key=len)
    return name, text[len(name) + 1 :]


def _as_run(optimizer: ACRO, known: Candidate | Result, args: Namespace) -> AsRun:
    """The candidate's parameters, with those of --set NAME=VALUE in their place."""
    from acro_asktell.cli.sheet.cells import read_choice

    schema, values = Schema(optimizer), list(point_of(known).values())
    for setting in args.set:
        name, text = _named(setting, schema.space.names, "parameter", "--set")
        position = schema.space.names.index(name)
        if position in schema.spellings:
            values[position] = read_choice(schema, position, text, None)
        else:
            values[position] = schema.number(position, read_number(text, name, _mark(text, args)))
    return AsRun(schema.space.params(values))


def shell_number(text: str, what: str, args: Namespace) -> float:
    return float(read_value(text.strip(), what, _mark(text, args)))


def _mark(text: str, args: Namespace) -> str | None:
    """In a shell, a point is a decimal point."""
    return MARKS.get(args.decimal, None if COMMA in text else POINT)
