"""Trials as a pandas data frame."""

from __future__ import annotations

from typing import Any

import numpy as np

try:
    import pandas as pd
except ImportError as error:
    raise ImportError("a data frame needs pandas; run: pip install pandas") from error

from acro_asktell.campaign.table import Column, columns_of, kind_of
from acro_asktell.campaign.trials import Trials


def data_frame(trials: Trials) -> Any:
    return pd.DataFrame({column.name: _series(column) for column in columns_of(trials)})


def _series(column: Column) -> Any:
    kind, cells, choices = column.kind, column.cells, column.choices
    if kind == "choice":
        if set(map(type, choices)) == {str}:
            codes = np.array([-1 if cell is None else cell for cell in cells], int)
            return pd.Series(pd.Categorical.from_codes(codes, list(choices)))
        # Numbers stay numbers. As categories, True and 1 would merge, and None is not allowed.
        kind, cells = kind_of(choices), [None if c is None else choices[int(c)] for c in cells]
        kind = "mixed" if any(choice is None for choice in choices) else kind
    gaps = any(cell is None for cell in cells)
    if kind == "time":
        microseconds = np.rint(np.array(cells, float) * 1e6).astype("datetime64[us]")
        return pd.Series(microseconds).dt.tz_localize("UTC")
    if kind == "float":
        return pd.Series(np.array(cells, float))
    if kind == "int" and all(cell is None or abs(cell) < 2**63 for cell in cells):
        return pd.Series(cells, dtype="Int64" if gaps else "int64")
    if kind == "bool":
        return pd.Series(cells, dtype="boolean" if gaps else bool)
    if kind == "text":
        return pd.Series(cells, dtype=pd.StringDtype("python"))  # Arrow refuses lone surrogates
    return pd.Series(np.fromiter(cells, object, len(cells)), dtype=object)
