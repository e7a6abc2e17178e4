"""`acro new`."""

from __future__ import annotations

import errno
from argparse import Namespace

from acro_asktell.cli import output
from acro_asktell.cli.notes import remember
from acro_asktell.optimizer import ACRO
from acro_asktell.running.store import Store


def new(args: Namespace) -> None:
    from acro_asktell.cli.space_file import read_space

    space, units, rules = read_space(args.space, args.encoding)
    if rules:
        raise ValueError("rules need a later release")
    optimizer = ACRO(space, args.budget, args.seed, args.variant, maximize=args.maximize)
    remember(optimizer, "stated units", units)
    if not Store(args.file).create(optimizer):
        raise FileExistsError(errno.EEXIST, "File exists, and new never overwrites", args.file)
    goal = "maximize" if args.maximize else "minimize"
    print(f"Created {args.file}, to {goal} with seed {optimizer.seed}:")
    for name, parameter in space.items():
        print(f"  {output.parameter_line(name, parameter, units.get(name))}")
