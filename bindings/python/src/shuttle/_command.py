"""Runs the command, and turns keywords into its options."""

from __future__ import annotations

import json
import logging
import os
import shutil
import signal
import subprocess
import warnings
from collections.abc import Iterable, Mapping
from typing import Any

NO_TABLE_FITS, STOPPED_EARLY = 3, 4

# These take one list with commas. Any other option is repeated for each item of a list.
_COMMA_LISTS = {"across", "by", "categorical", "covariates", "largest", "outcomes", "term", "variables"}
_MARGIN_LISTS = {"against", "margins", "tables"}
_RESERVED = {"detach", "format", "output", "report"}


class ShuttleError(Exception):
    """The command refused a job or failed. The message is the command's own."""

    def __init__(self, message: str, exit_code: int | None = None, details: dict[str, Any] | None = None) -> None:
        super().__init__(message)
        self.exit_code = exit_code
        self.details = details or {}


class ShuttleWarning(UserWarning):
    """A reason to read a result with care."""


def arguments(options: Mapping[str, Any]) -> list[str]:
    """The command-line words for some keywords. None and False leave an option out."""
    words: list[str] = []
    for keyword, value in options.items():
        name = keyword.rstrip("_").replace("_", "-")
        if name in _RESERVED:
            raise TypeError(f"'{keyword}' is not available here, since the result is returned; use the command itself")
        if value is True:
            words.append(f"--{name}")
        elif value is not None and value is not False:
            for text in _values(name, value):
                words += [f"--{name}", text]
    return words


def run(words: list[str], table: bytes, accept: tuple[int, ...] = ()) -> tuple[dict[str, Any], list[str]]:
    """The command's JSON result and its notes. The table goes through a pipe, and never to a file."""
    program = shutil.which(os.environ.get("SHUTTLE_PROGRAM", "shuttle"))
    if program is None:
        raise ShuttleError("the shuttle command was not found; put it on the PATH, or name it in SHUTTLE_PROGRAM")
    pipe = subprocess.PIPE
    with subprocess.Popen([program, *words, "--format", "json"], stdin=pipe, stdout=pipe, stderr=pipe) as process:
        try:
            output, errors = process.communicate(table)
        except BaseException:
            _stop(process)
            raise

    lines = [line.removeprefix("shuttle: ") for line in errors.decode(errors="replace").splitlines()]
    notes = [line.removeprefix("note: ") for line in lines if line.startswith("note: ")]
    try:
        details: dict[str, Any] = json.loads(output)
    except ValueError:
        details = {}
    if not details or process.returncode not in (0, STOPPED_EARLY, *accept):
        message = "\n".join(line for line in lines if not line.startswith("note: "))
        raise ShuttleError(message or f"shuttle ended with code {process.returncode}", process.returncode, details)
    for note in notes:
        logging.getLogger("shuttle").warning("%s", note)
    for warning in details.get("warnings", []):
        warnings.warn(warning, ShuttleWarning, stacklevel=4)
    return details, notes


def _stop(process: subprocess.Popen[bytes]) -> None:
    # Ctrl-C at a terminal reaches the command too, and a second signal would end it before it has cancelled a cluster's job.
    # Its output is still read, since it writes what it has before it ends.
    try:
        if not _ends(process, seconds=1) and os.name == "posix":
            process.send_signal(signal.SIGINT)
            _ends(process, seconds=10)
    finally:
        process.kill()


def _ends(process: subprocess.Popen[bytes], seconds: float) -> bool:
    try:
        process.communicate(timeout=seconds)
    except subprocess.TimeoutExpired:
        return False
    return True


def _values(name: str, value: Any) -> list[str]:
    if isinstance(value, Mapping):
        return [f"{key}={_listed(item) if _is_list(item) else item}" for key, item in value.items()]
    if not _is_list(value):
        return [str(value)]
    if name in _MARGIN_LISTS:
        return ["".join(f"[{','.join(map(str, margin)) if _is_list(margin) else margin}]" for margin in value)]
    return [",".join(map(str, value))] if name in _COMMA_LISTS else [str(item) for item in value]


def _listed(items: Iterable[Any]) -> str:
    texts = [str(item) for item in items]
    return ",".join('"' + text.replace('"', '""') + '"' if "," in text or '"' in text else text for text in texts)


def _is_list(value: Any) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, (str, bytes))
