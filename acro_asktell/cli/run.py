"""`acro run`: from its options to a campaign and a `Program`. `programs` does the work."""

from __future__ import annotations

import math
import re
import signal
import sys
import warnings
from argparse import Namespace
from dataclasses import replace
from typing import Any

from acro_asktell.campaign.variants import need_auto
from acro_asktell.cli.notes import recall, remember
from acro_asktell.cli.run_display import Display
from acro_asktell.cli.space_file import read_space
from acro_asktell.cli.starting import declared_objectives
from acro_asktell.cli.telling import shell_number
from acro_asktell.observations.objectives import UNNAMED
from acro_asktell.optimizer import ACRO, campaign_of
from acro_asktell.programs.command import Command
from acro_asktell.programs.folders import Folders
from acro_asktell.programs.mending import mend
from acro_asktell.programs.objective import Constraint, Program, Wanted
from acro_asktell.programs.run import ProgramLimits, Run
from acro_asktell.running.resuming import OPTIONS, resume
from acro_asktell.running.store import Store
from acro_asktell.running.workers import MAX_WORKERS
from acro_asktell.storage.checkpoint import is_taken


def run(args: Namespace) -> None:
    store, resuming = Store(args.file), is_taken(args.file)
    optimizer = _saved(args) if resuming else _new(args)
    program, trials = _program(args, optimizer), args.trials
    if trials is None and args.time is None:
        trials = optimizer.budget
        if trials is None and optimizer.cost_budget is None:
            raise ValueError("say when to stop: pass --trials, --time or both")
    if not resuming and not store.create(optimizer, fill_empty=True):  # another runner was first
        program, resuming = _program(args, _saved(args)), True
    with store.edit() as optimizer:
        _note_options(optimizer, args, program.wanted)
        found, again = mend(optimizer, program)

    limits = ProgramLimits(program, trials, args.time or math.inf)
    display, runner = Display(program, args.file), Run(program, store, limits)
    display.opening(optimizer, described=not resuming)
    display.mended(found, again)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "the objective's key")  # here, metrics are asked for
        outcome = runner(optimizer, display.result, progress=sys.stderr.isatty())
    display.closing(outcome)
    if runner.signal == signal.SIGINT:
        raise KeyboardInterrupt("the same line again resumes")
    if runner.signal:
        raise SystemExit(128 + runner.signal)
    all_failed = limits.results and all(result.status == "failed" for result in limits.results)
    if (program.silent and not program.proven) or (all_failed and not outcome.success):
        raise ValueError(display.explain_silence(limits.results))


def _new(args: Namespace) -> ACRO:
    if not args.space:
        raise ValueError(f"there is no campaign {args.file} yet; pass --space to start it")
    space, units, rules = read_space(args.space, args.encoding)
    optimizer = ACRO(
        space,
        args.trials,
        args.seed,
        maximize=args.maximize,
        objectives=declared_objectives(args, space),
        rules=rules or None,
    )
    remember(optimizer, "stated units", units)
    return optimizer


def _saved(args: Namespace) -> ACRO:
    """What the line leaves out is the campaign's own. What it says must agree with that."""
    saved = ACRO.load(args.file)
    space: Any = saved.space
    options = {name: getattr(saved, name) for name in OPTIONS}
    if args.space:
        space, _, options["rules"] = read_space(args.space, args.encoding)
    if objectives := declared_objectives(args, campaign_of(saved).space.parameters):
        options["objectives"] = objectives
    elif args.maximize and not saved.maximize:
        raise ValueError(f"{args.file} does not maximize; leave out --maximize, or name a new file")
    options["maximize"] &= not options["objectives"]
    options["rules"] = options["rules"] or None
    return resume(args.file, ACRO(space, seed=args.seed, **options), args.seed is not None, None)


def _program(args: Namespace, optimizer: ACRO) -> Program:
    gpus = args.gpus or []
    workers = args.workers or len(gpus) or 1
    if workers > MAX_WORKERS:
        raise ValueError(f"--workers is limited to {MAX_WORKERS}, got {workers}")
    if gpus and workers > len(gpus):
        raise ValueError(
            f"--gpus needs an entry for each of the {workers} workers; to share, write 0,0,1,1"
        )
    if args.prune:
        need_auto(optimizer.variant, "--prune")
    parameters = campaign_of(optimizer).space.parameters
    command = Command(args.command, parameters, args.template, args.result, gpus)
    if workers > 1 and command.result and not command.result.names & {"dir", "id", "worker"}:
        raise ValueError("the workers would all write one --result; put {dir} or {id} in its path")
    wanted, timeout = _wanted(args, optimizer), args.timeout or math.inf
    return Program(command, wanted, Folders(args.file), workers, timeout, args.prune)


def _wanted(args: Namespace, optimizer: ACRO) -> Wanted:
    metrics = [name.strip() for name in args.metric]
    for name in metrics:
        if not name or "=" in name:
            raise ValueError(f"--metric takes a name; for NAME=max, use --objective. Got {name!r}")
    objectives = campaign_of(optimizer).objectives.names
    if optimizer.objectives is None:  # the name may change until it has given a value
        before = recall(optimizer, "printed as").get(UNNAMED)
        objectives = metrics[:1] or [before or UNNAMED]
        if before not in (None, *objectives) and optimizer.front:
            raise ValueError(
                f"{args.file} holds values of {before}; put --metric {before} first, "
                "or name a new file"
            )
    constraints = [_constraint(text, args) for text in args.constraint]
    return Wanted(objectives, metrics, constraints, args.cost, args.pattern)


def _constraint(text: str, args: Namespace) -> Constraint:
    plain = text.replace("\u2264", "<=").replace("\u2265", ">=")
    if not (found := re.fullmatch(r"\s*([^<>=]*[^<>=\s])\s*(?:([<>])=(.+))?", plain)):
        raise ValueError(f"--constraint must be like 'memory<=8000' or 'recall>=0.9', got {text!r}")
    limit = shell_number(found[3], f"the limit of {found[1]}", args) if found[3] else 0.0
    if not math.isfinite(limit):
        raise ValueError(f"--constraint needs a finite limit, got {text!r}")
    return Constraint(found[1], -1 if found[2] == ">" else 1, limit)


def _note_options(optimizer: ACRO, args: Namespace, wanted: Wanted) -> None:
    campaign = campaign_of(optimizer)
    if optimizer.objectives is None and wanted.objectives != [UNNAMED]:
        remember(optimizer, "printed as", {UNNAMED: wanted.objectives[0]})
    if args.warmup_steps:
        campaign.options = replace(campaign.options, warmup_steps=float(args.warmup_steps))
