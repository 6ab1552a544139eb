"""Bounds, audits and exact tests for tables of counts, through the installed ``shuttle`` command.

A table is a data frame of counts or of records, a ``pandas.crosstab``, a series such as ``value_counts`` gives, an array, or
the path of a file. Every other keyword is an option of the command: ``time_limit=5`` is ``--time-limit 5``.
"""

from ._analyses import audit, bounds, count, protect, sample, test
from ._command import ShuttleError, ShuttleWarning
from ._result import Result

__all__ = ["Result", "ShuttleError", "ShuttleWarning", "audit", "bounds", "count", "protect", "sample", "test"]
