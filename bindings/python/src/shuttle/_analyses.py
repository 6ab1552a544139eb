"""One function for each command."""

from __future__ import annotations

import math
import os
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ._command import NO_TABLE_FITS, arguments, run
from ._result import Result, labelled
from ._tables import is_path, level_orders, long_form, to_csv


def bounds(table: Any = None, margins: Any = None, **options: Any) -> Result:
    """The least and greatest count that each cell can have, given ``margins`` of the table or a ``release``."""
    details, notes = _ask("bounds", table, {"margins": margins, **options})
    return Result(_intervals(details), details, notes)


def audit(table: Any = None, margins: Any = None, **options: Any) -> Result:
    """Whether each hidden cell of a ``release`` is safe. In a release that is a frame, a missing figure is hidden."""
    details, notes = _ask("audit", table, {"margins": margins, **options})
    return Result(_intervals(details), details, notes)


def protect(table: Any, **options: Any) -> Result:
    """The table to publish, with its totals. A hidden figure is missing from the frame; ``details`` has its true value."""
    if options.get("choose_margins"):
        details, notes = _ask("protect", table, options)
        return Result(pd.DataFrame({"margin": details["margins"]}), details, notes)

    with tempfile.TemporaryDirectory(prefix="shuttle-") as folder:
        published = Path(folder, "published.csv")
        details, notes = _ask("protect", table, options, ["--output", str(published)])
        if not published.exists():
            return Result(pd.DataFrame(), details, notes)
        frame = pd.read_csv(published, dtype=str, keep_default_na=False)

    # The file guards labels from spreadsheets with an apostrophe.
    frame = frame.replace(r"^'(?=[-+=@])", "", regex=True)
    frame[frame.columns[-1]] = pd.to_numeric(frame[frame.columns[-1]], errors="coerce")
    return Result(frame, details, notes)


def test(table: Any, margins: Any = None, **options: Any) -> Result:
    """An exact or sampled conditional test. With ``by``, the frame has a row for each group."""
    details, notes = _ask("test", table, {"margins": margins, **options})
    return Result(labelled(details.get("by", []), details.get("tests", [details])), details, notes)


def count(table: Any = None, margins: Any = None, **options: Any) -> Result:
    """How many tables fit. ``tables`` is an integer of any size, or None where the number was estimated."""
    details, notes = _ask("count", table, {"margins": margins, **options}, accept=(NO_TABLE_FITS,))
    counts = details.get("counts", [details])
    for item in counts:
        item["tables"] = None if item.get("tables") is None else _integer(item["tables"])
    frame = labelled(details.get("by", []), [{**item, "tables": None} for item in counts])
    frame["tables"] = pd.Series([item["tables"] for item in counts], dtype=object)
    return Result(frame, details, notes)


def sample(table: Any = None, margins: Any = None, **options: Any) -> Result:
    """Tables that fit, with a row for each cell of each draw. Weighted draws have a ``log_weight``."""
    details, notes = _ask("sample", table, {"margins": margins, **options})
    cells, draws = labelled(details["variables"], details["cells"]), details["tables"]
    values = {
        "draw": np.repeat(np.arange(len(draws)), len(cells)),
        "count": np.array([draw["counts"] for draw in draws], dtype=np.int64).ravel(),
    }
    if draws and "logWeight" in draws[0]:
        values["log_weight"] = np.repeat([draw["logWeight"] for draw in draws], len(cells))
    labels = cells.take(np.tile(np.arange(len(cells)), len(draws))).reset_index(drop=True)
    return Result(labels.join(pd.DataFrame(values), rsuffix="_"), details, notes)


def _ask(
    command: str, table: Any, options: dict[str, Any], extra: list[str] | None = None, accept: tuple[int, ...] = ()
) -> tuple[dict[str, Any], list[str]]:
    options, words, text = dict(options), [command, *(extra or [])], b""
    if is_path(table):
        words.append(os.path.abspath(table))
    elif table is not None:
        frame, count_column = long_form(table)
        options["levels"] = {**level_orders(frame), **(options.get("levels") or {})}
        options.setdefault("count_column", count_column)
        words.append("-")
        text = to_csv(frame, missing="NA")

    # Only the owner can read the folder, and it goes whatever happens.
    with tempfile.TemporaryDirectory(prefix="shuttle-") as folder:
        releases = options.get("release")
        if releases is not None:
            releases = releases if isinstance(releases, (list, tuple)) else [releases]
            options["release"] = [_as_file(release, Path(folder, f"release{i + 1}.csv")) for i, release in enumerate(releases)]
        return run([*words, *arguments(options)], text, accept)


def _as_file(release: Any, path: Path) -> str:
    if is_path(release):
        return str(os.path.abspath(release))
    path.write_bytes(to_csv(long_form(release.frame if isinstance(release, Result) else release)[0], missing="x"))
    return str(path)


def _intervals(details: dict[str, Any]) -> pd.DataFrame:
    cells = [{**cell, "upper": math.inf if cell.get("upper") is None else cell["upper"]} for cell in details["cells"]]
    return labelled(details["variables"], cells)


def _integer(digits: str) -> int:
    # Python refuses to read an integer of over 4,300 digits in one piece.
    value = 0
    for start in range(0, len(digits), 4000):
        piece = digits[start:start + 4000]
        value = value * 10 ** len(piece) + int(piece)
    return value
