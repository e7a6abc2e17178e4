"""The `acro` command."""

from __future__ import annotations

import argparse
import sys
from collections.abc import Sequence

from acro_asktell.cli import bench


def main(argv: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="acro")
    bench.add_parser(parser.add_subparsers(required=True))
    args = parser.parse_args(argv)
    try:
        args.run(args)
    except (ValueError, TypeError, OSError, ImportError) as error:
        print(f"acro: {error}", file=sys.stderr)
        return 1
    return 0
