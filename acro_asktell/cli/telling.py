"""`acro tell` and `acro correct`. A change is saved before anything is printed of it."""

from __future__ import annotations

import math
from argparse import Namespace
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from typing import Any

from acro_asktell.campaign.candidate import Candidate, Result
from acro_asktell.checks import unknown
from acro_asktell.cli import output
from acro_asktell.cli.numerals import COMMA, FAILED, MARKS, POINT, read_number, read_value
from acro_asktell.cli.record import Record, amend, merged, read_cost, read_metric, read_moment
from acro_asktell.cli.sheet.schema import Column, Schema
from acro_asktell.cli.text import read_bytes
from acro_asktell.optimizer import ACRO, campaign_of
from acro_asktell.running.interrupts import Interrupts
from acro_asktell.running.store import Store
from acro_asktell.space import Values
from acro_asktell.space.space import AsRun

SHEET_OPTIONS = ("encoding", "value_column", "tab", "trust", "outside", "own_ids")


def tell(args: Namespace) -> None:
    """Also `correct`, which takes the same arguments."""
    record, further = _record(args), args.set or args.constraint or args.standard_error
    if args.csv is not None:
        if args.id is not None or further or record:
            raise ValueError("give either an id and a value, or --csv")
        return _import(args)
    only_record = args.correct and args.id is not None and record and not further
    if not args.value and not only_record:
        raise ValueError(f"give an id and a value (a number, or {FAILED}), or --csv SHEET")
    if any(getattr(args, name) for name in SHEET_OPTIONS):
        raise ValueError("the options for a sheet need --csv")
    with changing(args.file) as optimizer:
        known = optimizer.get(args.id)
        if not args.correct:
            _tell(optimizer, known, _outcome(optimizer, known, args) | record)
        elif not isinstance(known, Result):
            raise ValueError(f"candidate {args.id} has no result to correct; use acro tell")
        elif args.value:
            optimizer.correct(args.id, **_outcome(optimizer, known, args), **merged(known, record))
        else:
            amend(optimizer, known, record)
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


def _outcome(optimizer: ACRO, known: Candidate | Result, args: Namespace) -> dict[str, Any]:
    """Arguments of `ACRO.tell`."""
    told = {
        "value": _each_objective(optimizer, args.value, "value", args),
        "constraints": [shell_number(t, "a constraint", args) for t in args.constraint] or None,
    }
    if errors := args.standard_error:
        told["standard_error"] = _each_objective(optimizer, errors, "standard error", args)
    if args.set:
        told["params"] = AsRun(known.params | shell_params(optimizer, args.set, "--set", args))
    return told


def _record(args: Namespace) -> Record:
    record: Record = {} if args.cost is None else {"cost": shell_cost(args)}
    for given in args.metric:
        name, equals, text = given.partition("=")
        if not (name and equals):
            raise ValueError(f"--metric needs NAME=VALUE, got {given.strip()!r}")
        if name in record.setdefault("metrics", {}):
            raise ValueError(f"the metric {name} is given twice; remove one")
        record["metrics"][name] = read_metric(text, shell_mark(text, args))
    if args.reason is not None:
        record["reason"] = args.reason.strip()
    for name in "asked_at", "told_at":
        if (text := getattr(args, name)) is not None:
            record[name] = read_moment(text, "--" + name.replace("_", "-"))
    return record


def _tell(optimizer: ACRO, known: Candidate | Result, told: dict[str, Any]) -> None:
    try:
        optimizer.tell(known.id, **told)
    except ValueError as error:
        if isinstance(known, Result) and "already has a different" in str(error):
            what = f"result, {output.values_text(known)}"
            what = what if "a different result" in str(error)[:80] else "cost, metric or reason"
            raise ValueError(
                f"candidate {known.id} already has a different {what}; acro correct replaces it"
            ) from None
        raise


def _standing(optimizer: ACRO, result: Result) -> str:
    told = output.values_text(result) + (", infeasible" if result.status == "infeasible" else "")
    told += ", outside the space." if result.outside else "."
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


def shell_params(optimizer: ACRO, given: list[str], option: str, args: Namespace) -> dict[str, Any]:
    """Some parameters, each as NAME=VALUE."""
    from acro_asktell.cli.sheet.cells import read_choice

    schema = Schema(optimizer)
    values: Values = [None] * schema.space.size
    for setting in given:
        name, text = _named(setting, schema.space.names, "parameter", option)
        position = schema.space.names.index(name)
        if values[position] is not None and option != "--set":  # there the last one counts
            raise ValueError(f"{name} is given twice; remove one")
        if position in schema.spellings:
            values[position] = read_choice(schema, position, text, None)
        else:
            number = read_number(text, name, shell_mark(text, args))
            values[position] = schema.number(position, number)
    return schema.space.params(values)


def shell_number(text: str, what: str, args: Namespace) -> float:
    return float(read_value(text.strip(), what, shell_mark(text, args)))


def shell_cost(args: Namespace) -> float:
    return read_cost(args.cost.strip(), shell_mark(args.cost, args))


def shell_mark(text: str, args: Namespace) -> str | None:
    """In a shell, a point is a decimal point."""
    return MARKS.get(args.decimal, None if COMMA in text else POINT)
