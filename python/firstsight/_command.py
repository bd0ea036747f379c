"""Runs the command, and turns what it says into progress, warnings and errors."""

import json
import os
import queue
import re
import subprocess
import sys
import tempfile
import threading
import time
import warnings
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import IO, Any

ENVIRONMENT = {"FIRSTSIGHT_PROGRESS": "1", "NO_COLOR": "1"}
QUIET_S = 1.0


class Error(Exception):
    """Whatever firstsight refuses. The message gives the cause and the fix."""


class FirstsightWarning(UserWarning):
    """Something that was guessed, left out, or looks wrong."""


@cache
def binary() -> str:
    for file in metadata.files("firstsight") or []:
        if file.name in ("firstsight", "firstsight.exe"):
            # `pip install --target` moves the scripts after it has listed them.
            for path in (str(file.locate()), Path(__file__).parents[1] / "bin" / file.name):
                if os.path.isfile(path):
                    return os.path.abspath(path)
    raise Error("The firstsight command is missing from its package. Install it again.")


@contextmanager
def scratch() -> Iterator[Path]:
    with tempfile.TemporaryDirectory(prefix="firstsight-") as folder:
        yield Path(folder)


def flags(values: Mapping[str, object]) -> list[str]:
    """Each is one argument, so that no value can be taken for a flag."""
    words = []
    for name, value in values.items():
        if value is True:
            words.append(f"--{name}")
        elif isinstance(value, os.PathLike):
            words.append(f"--{name}={os.path.abspath(value)}")
        elif value is not None and value is not False:
            words.append(f"--{name}={value}")
    return words


def overrides(values: Mapping[str, object] | None) -> list[str]:
    return [f"--set={key}={str(value).lower()}" for key, value in (values or {}).items()]


def warn(message: str) -> None:
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, FirstsightWarning, stacklevel=level)


def conclude(lines: Iterable[str], status: int, folder: Path, is_quiet: bool = False) -> None:
    """Passes on what the command said."""
    text = "\n" + re.sub(
        re.escape(str(folder / "spikes")) + r"\.(npz|csv)", "the spikes", "\n".join(lines)
    )
    remarks, _, error = text.partition("\nerror: ")
    for line in [] if is_quiet else dict.fromkeys(remarks.splitlines()):
        kind, _, remark = line.partition(": ")
        if kind in ("warning", "note"):
            warn(remark)
    if status != 0:
        cause = error.split("\nUsage:")[0].split("\nFor more information")[0].strip()
        raise Error(cause or f"firstsight ended with status {status}. {remarks.strip()}")


def start(
    command: list[str],
    environment: Mapping[str, str] = ENVIRONMENT,
    kind: "type[subprocess.Popen[Any]]" = subprocess.Popen,
    stdin: int = subprocess.DEVNULL,
    **more: Any,
) -> "subprocess.Popen[str]":
    try:
        return kind(
            command,
            stdin=stdin,
            stderr=subprocess.PIPE,
            encoding="utf-8",
            errors="replace",
            env={**os.environ, **environment},
            **more,
        )
    except (OSError, ValueError) as error:
        raise Error(f"firstsight cannot be started with these arguments: {error}.") from error


def call(arguments: list[str], folder: Path, progress: bool, is_quiet: bool = False) -> Any:
    """Gives its JSON. However this ends, the process has ended too."""
    with tempfile.TemporaryFile(dir=folder) as output:
        with start([binary(), *arguments, "--json"], stdout=output) as process:
            try:
                assert process.stderr
                lines = _follow(process.stderr, arguments[0] if progress else None)
            except BaseException:
                process.kill()
                process.wait()
                raise
        conclude(lines, process.returncode, folder, is_quiet)
        output.seek(0)
        return json.load(output)


def _follow(errors: IO[str], title: str | None) -> list[str]:
    """Draws the progress, if there is a title, and gives the other lines."""
    # On Windows, Ctrl-C does not interrupt a read.
    waiting: queue.SimpleQueue[str | None] = queue.SimpleQueue()

    def read() -> None:
        for line in errors:
            waiting.put(line.rstrip("\n"))
        waiting.put(None)

    threading.Thread(target=read, daemon=True).start()
    lines: list[str] = []
    began, percent, drawn = time.monotonic(), 0, ""
    try:
        while True:
            try:
                line = waiting.get(timeout=0.2)
            except queue.Empty:
                line = ""
            if line is None:
                return lines
            if line.startswith("progress: "):
                percent = int(line.removeprefix("progress: ").rstrip("%"))
            elif line.startswith("This preset has no end"):
                raise Error("This preset has no end. Give until_s.")
            elif line:
                lines.append(line)
            bar = f"{title} [{'#' * (percent // 4):25}] {percent}%"
            if title and bar != drawn and time.monotonic() - began > QUIET_S:
                print(f"\r{(drawn := bar)}", end="", file=sys.stderr, flush=True)
    finally:
        if drawn:
            print(f"\r{' ' * len(drawn)}\r", end="", file=sys.stderr, flush=True)
