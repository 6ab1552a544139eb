"""Writes a user's table as the CSV that the command reads."""

from __future__ import annotations

import os
from typing import Any

import numpy as np
import pandas as pd

# Categories past this many are identifiers, whose order means nothing, and would not fit on a command line.
_MAX_ORDERED_LEVELS = 1000


def is_path(table: Any) -> bool:
    return isinstance(table, (str, os.PathLike))


def long_form(table: Any) -> tuple[pd.DataFrame, str | None]:
    """A frame with a column for each variable, and the name of its column of counts where the table's form tells it."""
    if isinstance(table, pd.DataFrame) and not _is_crosstab(table):
        has_labels = any(name is not None for name in table.index.names)
        return table.reset_index(drop=not has_labels).rename(columns=str), None

    if isinstance(table, pd.Series):
        axes, counts = [table.index], table.to_numpy()
    elif isinstance(table, pd.DataFrame):
        axes, counts = [table.index, table.columns], table.to_numpy()
    else:
        counts = np.asarray(table)
        axes = [pd.RangeIndex(length) for length in counts.shape]

    columns: dict[str, Any] = {}
    for axis, places in zip(axes, np.indices(counts.shape)):
        for level, name in enumerate(axis.names):
            label = f"v{len(columns) + 1}" if name is None else str(name)
            columns[label] = axis.get_level_values(level).take(places.ravel())
    count_column = "count"
    while count_column in columns:
        count_column += "_"
    return pd.DataFrame({**columns, count_column: counts.ravel()}), count_column


def level_orders(frame: pd.DataFrame) -> dict[str, list[Any]]:
    """The order of each categorical column's levels."""
    return {
        name: list(column.cat.categories)
        for name, column in frame.items()
        if isinstance(column.dtype, pd.CategoricalDtype) and len(column.cat.categories) <= _MAX_ORDERED_LEVELS
    }


def to_csv(frame: pd.DataFrame, missing: str) -> bytes:
    # Whole numbers lose their ".0", which the command could take for a mark of thousands.
    whole = {
        name: "Int64"
        for name, column in frame.select_dtypes("floating").items()
        if (column.dropna() % 1 == 0).all() and not (column.abs() > 2**53).any()
    }
    text: str = frame.astype(whole).to_csv(index=False, na_rep=missing, lineterminator="\n")
    return text.encode()


def _is_crosstab(frame: pd.DataFrame) -> bool:
    return any(name is not None for name in frame.columns.names)
