"""The command's JSON as a frame."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

_NOT_COLUMNS = {"formatVersion", "seconds", "levels"}


@dataclass(frozen=True, repr=False, eq=False)
class Result:
    """An answer. Each field of the command's JSON is also an attribute: ``pValue`` is ``result.p_value``."""

    frame: pd.DataFrame
    """A row for each cell, group or draw; or one row, for a single test or count."""

    details: dict[str, Any]
    """The command's JSON result. It may hold confidential counts."""

    notes: list[str] = field(default_factory=list)
    """What the command skipped or assumed as it read the table."""

    def __getattr__(self, name: str) -> Any:
        for key, value in with_infinities(self.__dict__.get("details", {})).items():
            if snake_case(key) == name:
                return value
        raise AttributeError(f"this result has no '{name}'")

    def __repr__(self) -> str:
        return str(self.frame.iloc[0].to_string() if len(self.frame) == 1 else self.frame)

    @property
    def residuals(self) -> pd.DataFrame:
        """Each cell's fitted value and Pearson residual, for a test with ``residuals=True``."""
        if "tests" not in self.details:
            return labelled(self.details["variables"], self.details["cells"])
        tests = [test for test in self.details["tests"] if "cells" in test]
        cells = [{**cell, "levels": test["levels"] + cell["levels"]} for test in tests for cell in test["cells"]]
        return labelled(self.details["by"] + tests[0]["variables"], cells)


def snake_case(name: str) -> str:
    return re.sub("(?<!^)([A-Z])", r"_\1", name).lower()


def with_infinities(fields: dict[str, Any]) -> dict[str, Any]:
    """JSON has null for an infinite number, and lists each one's sign under ``infinite``."""
    return {**fields, **{name: sign * math.inf for name, sign in fields.get("infinite", {}).items()}}


def labelled(variables: list[str], items: list[dict[str, Any]]) -> pd.DataFrame:
    """A row for each item: its levels, and then its plain fields."""
    labels = pd.DataFrame([item.get("levels", []) for item in items], columns=variables)
    values = pd.DataFrame([
        {
            snake_case(name): math.nan if value is None else value
            for name, value in with_infinities(item).items()
            if name not in _NOT_COLUMNS and not isinstance(value, (list, dict))
        }
        for item in items
    ])
    return labels.join(values, rsuffix="_")
