"""Runs `mcgrid call`, which takes its arguments and gives its answer as JSON."""

from __future__ import annotations

import codecs
import datetime
import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
import warnings
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import IO, Any

import pandas as pd

SECONDS_TO_STOP = 10
NUMBER_COLUMNS = ["value", "mcse", "interval_lower", "interval_upper"]
COMPACT_DATE = re.compile(r"[12]\d{3}(0[1-9]|1[0-2])(\d\d)?")


class InputError(ValueError):
    """Input that the caller can fix. The message names the cause and the remedy."""


class RunError(RuntimeError):
    """A run that could not go on."""


def find_command() -> str:
    named = os.environ.get("MCGRID_COMMAND")
    found = shutil.which(named) if named else shutil.which("mcgrid") or shutil.which("node_modules/.bin/mcgrid")
    if found is None:
        raise RunError(
            f"The command {named or 'mcgrid'} was not found. With Node 20.19 or later, run `npm install`, `npm pack` "
            "and `npm install --global ./mcgrid-*.tgz` in mcgrid's clone; or set MCGRID_COMMAND to its path."
        )
    return found


def counts_rows(index: pd.Index) -> bool:
    """Unnamed integers do, unless they are dates such as the 196401 of French's files."""
    is_unnamed_integers = not any(index.names) and index.dtype.kind == "i"
    return is_unnamed_integers and not all(COMPACT_DATE.fullmatch(str(label)) for label in index)


def write_table(table: pd.DataFrame, name: str, folder: Path) -> Path:
    """Several cells may each give a parameter a table, so the second that differs goes to NAME-2.csv."""
    content = table.to_csv(index=not counts_rows(table.index)).encode()
    path, copy = folder / f"{name}.csv", 1
    while path.exists() and path.read_bytes() != content:
        copy += 1
        path = folder / f"{name}-{copy}.csv"
    path.write_bytes(content)
    return path


def plain(value: Any, name: str, folder: Path) -> Any:
    """The value as JSON can hold it, with each table written to a file that is named after its argument."""
    if isinstance(value, pd.DataFrame) and name in ("cells", "exclude"):
        value = value.to_dict("records")
    if isinstance(value, pd.Series) and name in ("data", "returns", "factors"):
        value = value.to_frame()
    if isinstance(value, pd.DataFrame):
        return str(write_table(value, name, folder))
    if isinstance(value, (os.PathLike, datetime.date, pd.Period)):
        return str(value).removesuffix(" 00:00:00")
    if isinstance(value, Mapping):
        return {str(key): plain(item, str(key), folder) for key, item in value.items()}
    if isinstance(value, Iterable) and not isinstance(value, str):
        return [plain(item, f"{name}-{i}", folder) for i, item in enumerate(value, 1)]
    if hasattr(value, "item"):
        value = value.item()
    if isinstance(value, float) and value - value != 0:
        raise InputError(f"{name} is {value}. Give a finite number.")
    if isinstance(value, int) and abs(value) > 2**53:
        return str(value)
    if value is None or isinstance(value, (str, int, float)):
        return value
    raise InputError(f"{name} is a {type(value).__name__}. Give a number, text, a path, a list or a data frame.")


def relay(source: IO[bytes]) -> None:
    """Copies the notes and the progress bar to sys.stderr, which a notebook shows."""
    decoder = codecs.getincrementaldecoder("utf-8")("replace")
    while chunk := os.read(source.fileno(), 4096):
        print(decoder.decode(chunk), end="", file=sys.stderr, flush=True)


def answer_of(command: list[str], output: Path) -> tuple[int, str]:
    # A study in Python runs in the caller's own environment.
    environment = {"MCGRID_PYTHON": sys.executable, **os.environ}
    with output.open("wb") as answer:
        process = subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=answer, stderr=subprocess.PIPE, env=environment
        )
    assert process.stdin and process.stderr
    with process.stderr:
        try:
            relay(process.stderr)
        finally:
            # The command stops when its input closes, so it outlives neither an interrupt nor this process.
            process.stdin.close()
            try:
                process.wait(SECONDS_TO_STOP)
            except subprocess.TimeoutExpired:
                process.kill()
    return process.wait(), output.read_text("utf-8")


def call(function: str, arguments: dict[str, Any], progress: bool | None) -> pd.DataFrame:
    if progress is None:
        progress = sys.stderr.isatty() or "ipykernel" in sys.modules
    with tempfile.TemporaryDirectory(prefix="mcgrid-") as name:
        request = Path(name, "arguments.json")
        request.write_text(json.dumps(plain(arguments, "", Path(name))))
        command = [find_command(), "call", function, str(request), "--while-input", *(["--progress"] * progress)]
        status, text = answer_of(command, Path(name, "answer.json"))
    try:
        answer = json.loads(text)
    except ValueError:
        raise RunError(f"mcgrid ended with status {status} and no answer. See its message above.") from None
    if "error" in answer:
        raise (InputError if status == 2 else RunError)(answer["error"].replace(name + os.sep, ""))
    for warning in answer.pop("warnings"):
        warnings.warn(warning.replace(name + os.sep, ""), stacklevel=3)
    columns = answer.pop("columns")
    frame = pd.DataFrame(columns).astype({column: float for column in NUMBER_COLUMNS if column in columns})
    frame.attrs.update(answer)
    return frame
