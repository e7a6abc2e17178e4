"""The commands that hand out candidates, give them up, and write or draw the history."""

from __future__ import annotations

import os
import sys
from argparse import Namespace

from acro_asktell.cli import output, steering
from acro_asktell.cli.destination import destination
from acro_asktell.cli.numerals import MARKS
from acro_asktell.cli.telling import changing, shell_cost
from acro_asktell.optimizer import ACRO
from acro_asktell.running.store import Store

OF_ONE_OBJECTIVE = ("parameters", "importance", "effects")


def ask(args: Namespace) -> None:
    with destination(args.out, args.json, MARKS.get(args.decimal)) as out:
        with Store(args.file).edit() as optimizer:
            fixed = steering.held(optimizer, args) if args.fix or args.same else None
            asked = [(optimizer.exhausted, optimizer.ask(fixed=fixed)) for _ in range(args.count)]
        candidates = [candidate for _, candidate in asked]
        if repeats := [candidate.id for exhausted, candidate in asked if exhausted]:
            print(
                f"acro: the space is used up; points repeat from id {repeats[0]}", file=sys.stderr
            )
        if optimizer.cost_left == 0:
            print("acro: the cost budget is spent", file=sys.stderr)
        if args.json or args.csv or args.out:
            out.write_candidates(optimizer, candidates)
        else:
            print(*map(output.point_line, candidates), sep="\n")


def abandon(args: Namespace) -> None:
    cost = None if args.cost is None else shell_cost(args)
    with changing(args.file) as optimizer:
        for id in args.ids:
            optimizer.abandon(id, cost=cost)
    print(f"Gave up {', '.join(map(str, args.ids))}. A late result would still count.")


def export(args: Namespace) -> None:
    optimizer = ACRO.load(args.file)
    with destination(args.out, args.json, MARKS.get(args.decimal)) as out:
        if args.open:
            out.write_candidates(optimizer, optimizer.open)
        else:
            out.write_results(optimizer)


def plot(args: Namespace) -> None:
    optimizer = ACRO.load(args.file)
    path = args.out or f"{os.path.splitext(args.file)[0]}-{args.kind}.png"
    os.environ["MPLBACKEND"] = "agg"  # no window
    from acro_asktell import plot as pictures

    options = {}
    if args.objective:
        if args.kind not in OF_ONE_OBJECTIVE:
            raise ValueError(f"--objective goes with --kind {', '.join(OF_ONE_OBJECTIVE)}")
        options["objective"] = args.objective
    figure = getattr(pictures, args.kind)(optimizer, **options)
    formats = figure.canvas.get_supported_filetypes()
    if os.path.splitext(path)[1][1:].lower() not in formats:
        raise ValueError(f"--out must name an image, such as plot.png, .svg or .pdf; got {path}")
    figure.savefig(path)
    print(f"Wrote {path}")
