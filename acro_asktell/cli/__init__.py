"""The `acro` command. Every error leaves it as one line and a status other than 0."""

from __future__ import annotations

import io
import os
import sys
from collections.abc import Sequence

from acro_asktell.cli.arguments import parse
from acro_asktell.cli.output import printable

FAILURE = 1
INTERRUPTED = 130  # what a shell reports for Ctrl-C
MAX_MESSAGE = 1_000  # characters; a message may quote a user's text


def main(argv: Sequence[str] | None = None) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):  # Windows would write to a file in a code page
        sys.stdout.reconfigure(encoding="utf-8", errors="backslashreplace")
    args = parse(sys.argv[1:] if argv is None else argv)
    try:
        args.run(args)
        sys.stdout.flush()
    except KeyboardInterrupt as interrupt:
        print("acro: interrupted", *interrupt.args, sep="; ", file=sys.stderr)
        return INTERRUPTED
    except Exception as error:
        _drop_unwritten_output()
        if not isinstance(error, BrokenPipeError):  # as with `| head`
            print(f"acro: {_one_line(error)}", file=sys.stderr)
        return FAILURE
    return 0


def _one_line(error: Exception) -> str:
    if isinstance(error, OSError) and error.strerror:
        message = f"{error.filename}: {error.strerror}" if error.filename else error.strerror
    elif isinstance(error, ValueError | TypeError | OSError | ImportError | RuntimeError):
        message = str(error)
    else:
        message = repr(error)
    if len(message) > MAX_MESSAGE:
        message = f"{message[: MAX_MESSAGE // 2]} ... {message[-MAX_MESSAGE // 2 :]}"
    return printable(message)


def _drop_unwritten_output() -> None:
    """Python would try again at exit, and print a second error."""
    try:
        sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
