"""`acro report`: one HTML file about a campaign."""

from __future__ import annotations

import os
from argparse import Namespace
from pathlib import Path

from acro_asktell import reporting
from acro_asktell.optimizer import ACRO


def report(args: Namespace) -> None:
    optimizer = ACRO.load(args.file)
    path = args.out or f"{os.path.splitext(args.file)[0]}-report.html"
    reporting.check_name(path)
    if os.path.exists(path) and os.path.samefile(path, args.file):
        raise ValueError(f"{path} is the campaign itself; name another file with --out")
    reporting.report(optimizer, title=args.title or Path(args.file).stem).save(path)
    print(f"Wrote {path}")
