"""The options of `acro run`. Every command imports this, so it imports little."""

from __future__ import annotations

import argparse
import math
import os
import re
from collections.abc import Sequence
from typing import Any

SECONDS = {"s": 1, "sec": 1, "second": 1, "m": 60, "min": 60, "minute": 60}
SECONDS |= {"h": 3_600, "hr": 3_600, "hour": 3_600, "d": 86_400, "day": 86_400}
USAGE = "acro run FILE [options] -- COMMAND ..."
EXAMPLE = """\
example:
  acro run tune.acro --space space.toml --metric val_loss --time 8h -- python train.py --lr {lr}

placeholders, beside the parameters:
  {id} {worker} {dir} {params} {result} {template}; {{ and }} are literal braces"""


def split(argv: Sequence[str]) -> tuple[Sequence[str], list[str]]:
    """Our words, and the program's, which argparse must not touch."""
    if argv and argv[0] == "run" and "--" in argv:
        return argv[: argv.index("--")], list(argv[argv.index("--") + 1 :])
    return argv, []


def add_parser(subparsers: Any) -> None:
    parser = subparsers.add_parser(
        "run",
        help="tune a program",
        usage=USAGE,
        description="Tune a program. The same line again resumes.",
        epilog=EXAMPLE,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.set_defaults(run=_run, decimal=None)
    several: dict[str, Any] = {"action": "append", "default": []}
    option = parser.add_argument
    option("file", metavar="FILE", help="the campaign's checkpoint, new or from acro new")
    option("--space", metavar="TOML", help="a file with a table for each parameter")
    option("--encoding", metavar="NAME", help="its code page, where that cannot be recognised")
    option("--seed", metavar="N", type=int, help="makes a run with one worker repeatable")
    option("--template", metavar="PATH", help="an input file, to fill for each trial", **several)

    option = parser.add_argument_group("reading the result").add_argument
    option("--metric", metavar="NAME", help="what to minimize; further ones are kept", **several)
    option("--maximize", action="store_true", help="higher values are better")
    goal = "such as accuracy=max, or latency=min:50 with a limit; repeat for more"
    option("--objective", metavar="NAME=GOAL", help=goal, **several)
    option("--constraint", metavar="RULE", help="such as 'memory<=8000'; repeat it", **several)
    option("--cost", metavar="NAME", help="a printed value to count in place of the seconds")
    pattern = "for odd formats: one group for the objective, or named groups"
    option("--pattern", metavar="REGEX", help=pattern, **several)
    option("--result", metavar="PATH", help="a JSON file that it writes, such as {dir}/out.json")

    option = parser.add_argument_group("budgets and workers").add_argument
    option("--trials", metavar="N", type=_whole, help="results that the campaign should have")
    option("--time", metavar="SPAN", type=_span, help="no trial begins later; such as 8h or 1h30m")
    option("--timeout", metavar="SPAN", type=_span, help="after which one trial has failed")
    option("--prune", action="store_true", help="end a trial whose values so far are hopeless")
    warmup = "no trial is ended before it has printed so many values"
    option("--warmup-steps", metavar="N", type=_whole, help=warmup)
    option("--workers", metavar="N", type=_whole, help="trials at once (default: 1, or one a GPU)")
    gpus = "each worker's CUDA_VISIBLE_DEVICES: 0,1 or, for two each, 0+1,2+3"
    option("--gpus", metavar="LIST", type=_gpus, help=gpus)


def _run(args: argparse.Namespace) -> None:
    if os.name != "posix":
        raise OSError("acro run needs process groups, which Windows lacks; run it under WSL")
    from acro_asktell.cli.run import run

    run(args)


def _whole(text: str) -> int:
    if not re.fullmatch(r"[0-9]{1,9}", text) or not int(text):
        raise argparse.ArgumentTypeError(f"must be a whole number from 1, got {text.strip()}")
    return int(text)


def _span(text: str) -> float:
    """A number alone is seconds. 10:30 is refused, as Slurm and a clock read it differently."""
    plain, part = "".join(text.lower().split()), r"([0-9]+(?:\.[0-9]*)?|\.[0-9]+)([a-z]+)"
    plain += "s" * bool(re.fullmatch(r"[0-9.]+", plain))
    if clock := re.fullmatch(r"(?:(\d+)-)?(\d+):(\d\d):(\d\d)", plain):
        plain = "{}d{}h{}m{}s".format(*clock.groups("0"))
    parts = re.findall(part, plain) if re.fullmatch(f"(?:{part})+", plain) else []
    seconds = sum(
        float(number) * SECONDS.get(unit[:-1] if unit[2:].endswith("s") else unit, math.nan)
        for number, unit in parts
    )
    if not 0 < seconds < math.inf:
        raise argparse.ArgumentTypeError(
            f"must be a time such as 90s, 20m, 1h30m, 2d or 08:00:00, got {text.strip()}"
        )
    return seconds


def _gpus(text: str) -> list[str]:
    gpus = [gpu.strip() for gpu in text.split(",")]
    if not all(
        re.fullmatch(r"(\d+|(GPU|MIG)-[\w/-]+)(\+(\d+|(GPU|MIG)-[\w/-]+))*", g) for g in gpus
    ):
        raise argparse.ArgumentTypeError(f"must list devices, as in 0,1; got {text.strip()}")
    return [gpu.replace("+", ",") for gpu in gpus]
