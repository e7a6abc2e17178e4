"""What each campaign command does. A change is saved before anything is printed of it."""

from __future__ import annotations

import errno
import os
import sys
from argparse import Namespace
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any, TextIO

from acro_asktell.campaign.candidate import Candidate, Result, point_of
from acro_asktell.checks import unknown
from acro_asktell.cli import output
from acro_asktell.cli.numerals import COMMA, FAILED, POINT, read_number, read_value
from acro_asktell.cli.sheet.layout import VALUE, Layout
from acro_asktell.cli.sheet.writing import write_candidates, write_results
from acro_asktell.cli.text import read_bytes
from acro_asktell.optimizer import ACRO
from acro_asktell.running.interrupts import Interrupts
from acro_asktell.running.store import Store

MARKS = {"point": POINT, "comma": COMMA}
SHEET_OPTIONS = ("encoding", "value_column", "trust", "outside")


def new(args: Namespace) -> None:
    from acro_asktell.cli.space_file import read_space

    space = read_space(args.space, args.encoding)
    optimizer = ACRO(space, args.budget, args.seed, args.variant, maximize=args.maximize)
    if not Store(args.file).create(optimizer):
        raise FileExistsError(errno.EEXIST, "File exists, and new never overwrites", args.file)
    goal = "maximize" if args.maximize else "minimize"
    print(f"Created {args.file}, to {goal} with seed {optimizer.seed}:")
    for name, parameter in space.items():
        print(f"  {output.parameter_line(name, parameter)}")


def ask(args: Namespace) -> None:
    with output.destination(args.out, sheet=not args.json) as file:
        with Store(args.file).edit() as optimizer:
            asked = [(optimizer.exhausted, optimizer.ask()) for _ in range(args.count)]
        candidates = [candidate for _, candidate in asked]
        if repeats := [candidate.id for exhausted, candidate in asked if exhausted]:
            print(
                f"acro: the space is used up; points repeat from id {repeats[0]}", file=sys.stderr
            )
        if args.json or args.csv or args.out:
            _write_candidates(file, optimizer, candidates, args)
        else:
            print(*map(output.point_line, candidates), sep="\n")


def tell(args: Namespace) -> None:
    """Also `correct`, which takes the same arguments."""
    if args.csv is not None:
        if args.id is not None or args.set or args.constraint:
            raise ValueError("give either an id and a value, or --csv")
        return _import(args)
    if args.value is None:
        raise ValueError(f"give an id and a value (a number, or {FAILED}), or --csv SHEET")
    if any(getattr(args, name) for name in SHEET_OPTIONS):
        raise ValueError("the options for a sheet need --csv")
    value = _number(args.value, "the value", args)
    limits = [_number(text, "a constraint", args) for text in args.constraint] or None
    with _changing(args.file) as optimizer:
        known = optimizer.get(args.id)
        params = _as_run(optimizer, known, args) if args.set else None
        if not args.correct:
            _tell(optimizer, known, value, limits, params)
        elif isinstance(known, Result):
            optimizer.correct(args.id, value, constraints=limits, params=params)
        else:
            raise ValueError(f"candidate {args.id} has no result to correct; use acro tell")
    best, result = optimizer.best, optimizer.get(args.id)
    remark = ", infeasible" if isinstance(result, Result) and result.status == "infeasible" else ""
    print(
        f"{'Corrected' if args.correct else 'Told'} {args.id}: {_shown(value)}{remark}."
        + (f" Best so far: {best.value} (id {best.id})." if best else "")
    )


def abandon(args: Namespace) -> None:
    with _changing(args.file) as optimizer:
        for id in args.ids:
            optimizer.abandon(id)
    print(f"Gave up {', '.join(map(str, args.ids))}. A late result would still count.")


def status(args: Namespace) -> None:
    optimizer = ACRO.load(args.file)
    print(output.status_json(optimizer) if args.json else "\n".join(output.status_lines(optimizer)))


def export(args: Namespace) -> None:
    optimizer = ACRO.load(args.file)
    with output.destination(args.out, sheet=not args.json) as file:
        if args.open:
            _write_candidates(file, optimizer, optimizer.open, args)
        elif args.json:
            file.writelines(output.result_json(result) + "\n" for result in optimizer.history)
        else:
            write_results(file, Layout(optimizer), optimizer.history, MARKS.get(args.decimal))


def plot(args: Namespace) -> None:
    optimizer = ACRO.load(args.file)
    path = args.out or f"{os.path.splitext(args.file)[0]}-{args.kind}.png"
    os.environ["MPLBACKEND"] = "agg"  # no window
    from acro_asktell import plot as pictures

    figure = getattr(pictures, args.kind)(optimizer)
    formats = figure.canvas.get_supported_filetypes()
    if os.path.splitext(path)[1][1:].lower() not in formats:
        raise ValueError(f"--out must name an image, such as plot.png, .svg or .pdf; got {path}")
    figure.savefig(path)
    print(f"Wrote {path}")


@contextmanager
def _changing(path: str) -> Iterator[ACRO]:
    """Ctrl-C before the save changes nothing, and from then on it is too late."""
    with ExitStack() as stack, Store(path).edit() as optimizer:
        yield optimizer
        stack.enter_context(Interrupts())


def _import(args: Namespace) -> None:
    from acro_asktell.cli.sheet import importing, table

    data = read_bytes(args.csv, table.MAX_MEGABYTES)
    reading = importing.Reading(
        args.encoding,
        MARKS.get(args.decimal),
        args.value_column or VALUE,
        args.trust,
        args.outside,
        args.correct,
    )
    with _changing(args.file) as optimizer:
        try:
            report = importing.import_sheet(optimizer, data, reading)
        except ValueError as error:
            raise ValueError(f"{args.csv}: {error}. Nothing was imported.") from None
    print(report)


def _tell(
    optimizer: ACRO, known: Candidate | Result, value: float, limits: Any, params: Any
) -> None:
    try:
        optimizer.tell(known.id, value, constraints=limits, params=params)
    except ValueError:
        if isinstance(known, Result):  # the arguments are checked, so it is a conflict
            raise ValueError(
                f"candidate {known.id} already has a different result, {_shown(known.value)}; "
                "acro correct replaces it"
            ) from None
        raise


def _as_run(optimizer: ACRO, known: Candidate | Result, args: Namespace) -> dict[str, Any]:
    """The candidate's parameters, with those of --set NAME=VALUE in their place."""
    from acro_asktell.cli.sheet.cells import read_choice

    layout, values = Layout(optimizer), list(point_of(known).values())
    names = layout.space.names
    for setting in args.set:
        if "=" not in setting:
            raise ValueError(f"--set needs NAME=VALUE, got {setting!r}")
        fitting = [name for name in names if setting.startswith(name + "=")]
        if not fitting:
            raise unknown("parameter", setting.partition("=")[0], names)
        name = max(fitting, key=len)
        position, text = names.index(name), setting[len(name) + 1 :]
        if position in layout.labels:
            values[position] = read_choice(layout, position, text, None)
        else:
            values[position] = layout.number(position, read_number(text, name, _mark(text, args)))
    params = layout.space.params(values)
    layout.space.read(params, partial=False, outside=False)
    return params


def _write_candidates(
    file: TextIO, optimizer: ACRO, candidates: list[Candidate], args: Namespace
) -> None:
    if args.json:
        file.writelines(output.candidate_json(candidate) + "\n" for candidate in candidates)
    else:
        write_candidates(file, Layout(optimizer), candidates, MARKS.get(args.decimal))


def _number(text: str, what: str, args: Namespace) -> float:
    return float(read_value(text.strip(), what, _mark(text, args)))


def _mark(text: str, args: Namespace) -> str | None:
    """In a shell, a point is a decimal point."""
    return MARKS.get(args.decimal, None if COMMA in text else POINT)


def _shown(value: float) -> str:
    return str(value) if abs(value) < float("inf") else FAILED
