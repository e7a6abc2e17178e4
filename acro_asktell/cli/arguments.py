"""The commands and their options."""

from __future__ import annotations

import argparse
import re
from collections.abc import Callable, Sequence
from typing import Any, NoReturn

from acro_asktell import __version__
from acro_asktell.cli import (
    bench,
    commands,
    report,
    run_options,
    starting,
    status,
    steering,
    telling,
)
from acro_asktell.cli.numerals import MARKS, NOT_FINITE, readings

MAX_COUNT = 10_000  # candidates in one ask
USAGE_ERROR = 2
PICTURES: tuple[str, ...] = ("overview", "best", "parameters", "reactor")
PICTURES += ("front", "hypervolume", "curves", "importance", "effects", "cost")
SEVERAL: dict[str, Any] = {"action": "append", "default": []}
EXAMPLE = """\
example:
  acro new run.acro --space space.toml
  acro ask run.acro
  acro tell run.acro 0 -3e-3
  acro status run.acro"""


class Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        super().__init__(**options, allow_abbrev=False)  # or each new option would break scripts

    def error(self, message: str) -> NoReturn:
        self.exit(USAGE_ERROR, f"acro: {' '.join(message.split())} (see {self.prog} --help)\n")


class ShowVersion(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: Any, **__: Any) -> None:
        print("acro-asktell", __version__)
        parser.exit()


def parse(argv: Sequence[str]) -> argparse.Namespace:
    ours, program = run_options.split(argv)
    words = [" " + word if _is_negative(word) else word for word in ours]
    parser = build_parser()
    args, strays = parser.parse_known_args(words, argparse.Namespace(command=program))
    if words[0] == "run" and not program:
        parser.error(f"name the program after two dashes: {run_options.USAGE}")
    if strays:
        parser.error(f"unrecognized arguments: {' '.join(strays)}")
    return args


def build_parser() -> argparse.ArgumentParser:
    parser = Parser(
        prog="acro",
        description="Optimize an expensive objective from a shell or a spreadsheet.",
        epilog=EXAMPLE,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action=ShowVersion, nargs=0, help="show the version")
    subparsers = parser.add_subparsers(required=True, metavar="COMMAND")

    def command(name: str, run: Callable[[Any], None], summary: str) -> argparse.ArgumentParser:
        sub = subparsers.add_parser(name, help=summary, description=summary.capitalize() + ".")
        sub.add_argument("file", metavar="FILE", help="the campaign's checkpoint")
        sub.set_defaults(run=run, correct=name == "correct")
        return sub

    _new(command("new", starting.new, "start a campaign"))
    _ask(command("ask", commands.ask, "get points to evaluate"))
    _tell(command("tell", telling.tell, "report a result, or a filled sheet"))
    _tell(command("correct", telling.tell, "replace results that were told wrongly"))
    option = command("abandon", commands.abandon, "give up open candidates").add_argument
    option("ids", metavar="ID", nargs="+", type=int, help="as ask gave it")
    option("--cost", metavar="X", help="what each has cost so far")
    option("--decimal", choices=MARKS, help="the decimal mark, where 1,234 leaves a doubt")
    option = command("enqueue", steering.enqueue, "have a coming ask give this point").add_argument
    option("params", metavar="NAME=VALUE", nargs="+", help="the search chooses those left out")
    option("--decimal", choices=MARKS, help="the decimal mark, where 1,234 leaves a doubt")
    _change(command("change", steering.change, "go on in another space, with all results"))
    option = command("status", status.status, "show what is told, best and open").add_argument
    option("--json", action="store_true", help="print one JSON object")
    export = command("export", commands.export, "write the history as a sheet")
    export.add_argument("--open", action="store_true", help="write the open candidates instead")
    _formats(export)
    option = command("plot", commands.plot, "draw the campaign").add_argument
    option("--kind", choices=PICTURES, default=PICTURES[0], help="default: overview")
    option("--objective", metavar="NAME", help="which one, for parameters, importance and effects")
    option("-o", "--out", metavar="IMAGE", help="default: a PNG beside FILE")
    run_options.add_parser(subparsers)
    option = command("report", report.report, "write one HTML page about the campaign").add_argument
    option("-o", "--out", metavar="HTML", help="default: a page beside FILE")
    option("--title", metavar="TEXT", help="default: the name of FILE")
    bench.add_parser(subparsers)
    return parser


def _is_negative(word: str) -> bool:
    """argparse takes -3e-3 for an option, unless it begins with a blank."""
    return word.startswith("-") and bool(readings(word) or NOT_FINITE.fullmatch(word.lower()))


def _new(parser: argparse.ArgumentParser) -> None:
    option = parser.add_argument
    option("--space", metavar="TOML", required=True, help="a file with a table for each parameter")
    option("--maximize", action="store_true", help="higher values are better")
    option("--seed", metavar="N", type=int, help="makes the run repeatable")
    option("--budget", metavar="N", type=int, help="planned evaluations; it paces, never stops")
    total = "what all evaluations may cost together, in seconds or your own unit; it never stops"
    option("--cost-budget", metavar="X", help=total)
    option("--warmup-steps", metavar="STEP", help="no learning curve is stopped before this step")
    option("--variant", default="auto", help="auto (default), or a published one such as ACRO/BP")
    goal = "such as yield=max, or cost=min:50 with a limit; repeat for more"
    option("--objective", metavar="NAME=GOAL", help=goal, **SEVERAL)
    option("--noisy", action="store_true", help="the same point gives other values each time")
    earlier = "an earlier study's checkpoint or sheet, to learn from; repeat for more"
    option("--related", metavar="FILE", help=earlier, **SEVERAL)
    option("--pool", metavar="SHEET", help="propose only the points that it lists")
    option("--encoding", metavar="NAME", help="the code page of files that are not Unicode")
    option = parser.add_argument_group("the sheets of --related and --pool").add_argument
    _sheet_options(option)
    option("--decimal", choices=MARKS, help="the decimal mark, where 1,234 leaves a doubt")


def _change(parser: argparse.ArgumentParser) -> None:
    option = parser.add_argument
    option("--space", metavar="TOML", required=True, help="the whole new space, with its rules")
    earlier = "what the points so far had of a new parameter; repeat for more"
    option("--earlier", metavar="NAME=VALUE", help=earlier, **SEVERAL)
    either = parser.add_mutually_exclusive_group().add_argument
    either("--pool", metavar="SHEET", help="a new pool (default: the rows that still fit)")
    either("--no-pool", action="store_true", help="drop the pool")
    option("--tab", metavar="NAME", help="the tab of a workbook, where several fit")
    option("--encoding", metavar="NAME", help="the code page of files that are not Unicode")
    option("--decimal", choices=MARKS, help="the decimal mark, where 1,234 leaves a doubt")
    parser.set_defaults(related=[], value_column=[])


def _ask(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("-n", dest="count", metavar="N", type=_count, default=1, help="how many")
    held = "hold a parameter at this value; repeat for more"
    parser.add_argument("--fix", metavar="NAME=VALUE", help=held, **SEVERAL)
    same = "give all N one well-chosen value of this parameter; repeat for more"
    parser.add_argument("--same", metavar="NAME", help=same, **SEVERAL)
    _formats(parser)


def _formats(parser: argparse.ArgumentParser) -> None:
    either = parser.add_mutually_exclusive_group().add_argument
    either("--json", action="store_true", help="one JSON object a line")
    either("--csv", action="store_true", help="a sheet")
    option = parser.add_argument
    option("--decimal", choices=MARKS, help="comma: write 0,5 and separate by semicolons")
    option("-o", "--out", metavar="PATH", help="write a new file: CSV, .xlsx, or --json")


def _id(text: str) -> int:
    try:
        return int(text)
    except ValueError:
        message = f"{text!r} is no whole number; a sheet or workbook goes after --csv"
        raise argparse.ArgumentTypeError(message) from None


def _tell(parser: argparse.ArgumentParser) -> None:
    option = parser.add_argument
    option("id", metavar="ID", nargs="?", type=_id, help="as ask gave it")
    values = "a number, or the word failed; for several objectives, in order or as NAME=VALUE"
    option("value", metavar="VALUE", nargs="*", default=[], help=values)
    option("--set", metavar="NAME=VALUE", help="a parameter as it was really run", **SEVERAL)
    error = "of the value; for several objectives, repeat it, in order or as NAME=X"
    option("--standard-error", metavar="X", help=error, **SEVERAL)
    option("--constraint", metavar="X", help="feasible if 0 or less; repeat for more", **SEVERAL)
    option("--cost", metavar="X", help="of the evaluation, in seconds or your own unit")
    option("--metric", metavar="NAME=VALUE", help="kept, and not optimized; repeat it", **SEVERAL)
    option("--reason", metavar="TEXT", help="why it failed")
    option("--asked-at", metavar="TIME", help="such as 2025-03-31T14:05Z (default: at acro ask)")
    option("--told-at", metavar="TIME", help="default: now")
    option("--decimal", choices=MARKS, help="the decimal mark, where 1,234 leaves a doubt")
    sheet = parser.add_argument_group("a sheet, in place of ID and VALUE")
    option = sheet.add_argument
    option("--csv", metavar="SHEET", help="a filled CSV or .xlsx file, or - for standard input")
    _sheet_options(option)
    option("--encoding", metavar="NAME", help="the code page, where it cannot be recognised")
    option("--own-ids", action="store_true", help="its ids are your own labels, not candidates")
    option("--outside", action="store_true", help="accept earlier experiments outside the space")
    either = sheet.add_mutually_exclusive_group().add_argument
    trust: dict[str, Any] = {"dest": "trust", "action": "store_const"}
    either("--as-asked", const="asked", help="ignore the parameters of rows with an id", **trust)
    either("--as-run", const="run", help="take each parameter exactly as written", **trust)


def _sheet_options(option: Callable[..., Any]) -> None:
    column = "the results' column (default: value); with several objectives, NAME=HEADING"
    option("--value-column", metavar="HEADING", help=column, **SEVERAL)
    option("--tab", metavar="NAME", help="the tab of a workbook, where several fit")


def _count(text: str) -> int:
    if not re.fullmatch(r"\d{1,9}", text) or not 1 <= int(text) <= MAX_COUNT:
        raise argparse.ArgumentTypeError(f"must be from 1 to {MAX_COUNT}, got {text.strip()}")
    return int(text)
