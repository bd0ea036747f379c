"""The learner on a live stream, and what it announces."""

import json
import os
import queue
import subprocess
import threading
from collections.abc import Generator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

from ._command import ENVIRONMENT, binary, conclude, flags, overrides, scratch, start, warn
from ._findings import Findings
from ._learner import Learner, start_file

_GOING_ON = " Listening goes on."


@dataclass(frozen=True)
class Event:
    """`event` is "pattern" when one is under way, and "confirmed" when one is first known."""

    event: str
    time_s: float
    pattern: int
    nats: float | None = None
    also: tuple[int, ...] = ()
    confirmed: bool = True

    def __getitem__(self, field: str) -> Any:
        """As in the command's line of JSON."""
        return vars(self)[field]


def listen(
    source: str,
    *,
    out: "str | os.PathLike[str] | None" = None,
    start_from: "Learner | Findings | str | os.PathLike[str] | None" = None,
    hold: bool = False,
    triggers: Mapping[int, str] | None = None,
    certainty: float | None = None,
    wait_ms: int | None = None,
    least_interval_ms: int | None = None,
    max_age_ms: int | None = None,
    pulse_ms: int | None = None,
    set: Mapping[str, Any] | None = None,
) -> Generator[Event, None, None]:
    """Gives each event as it comes from "open-ephys://HOST:PORT", "tcp://HOST:PORT" or "-".

    It connects at the first step of the loop. Leaving the loop lowers every line and completes the
    files in `out`. `triggers` maps patterns to lines, as "open-ephys://HOST:PORT/LINE". The other
    arguments are the flags of `firstsight listen`.
    """
    with scratch() as folder:
        options = {
            "out": out and Path(out).expanduser(),
            "start-from": start_file(start_from, folder),
            "hold": hold,
            "certainty": certainty,
            "wait-ms": wait_ms,
            "least-interval-ms": least_interval_ms,
            "max-age-ms": max_age_ms,
            "pulse-ms": pulse_ms,
        }
        armed = [f"--trigger={pattern}={line}" for pattern, line in (triggers or {}).items()]
        command = [binary(), "listen", *flags(options), *armed, *overrides(set), "--", source]
        # The pipe closes even if this process is killed, so no trigger outlives it.
        piped = {**ENVIRONMENT, "FIRSTSIGHT_QUIT_ON_INPUT": "end"}
        environment, stdin = (ENVIRONMENT, 0) if source == "-" else (piped, subprocess.PIPE)
        with start(command, environment, stdin=stdin, stdout=subprocess.PIPE) as process:
            yield from _follow(process, folder)


def _follow(process: "subprocess.Popen[str]", folder: Path) -> Generator[Event, None, None]:
    lines = _Lines(process.stdout, process.stderr)
    errors: list[str] = []
    is_stopped = True
    try:
        for is_event, line in lines:
            if is_event:
                fields = json.loads(line)
                own = fields["event"], fields["time_s"], fields["pattern"], fields.get("nats")
                yield Event(*own, tuple(fields.get("also", ())), fields.get("confirmed", True))
            else:
                _pass_on(line, errors)
        is_stopped = False
    finally:
        if is_stopped and process.stdin:
            process.stdin.close()
        elif is_stopped:
            process.terminate()
        process.wait()
        if is_stopped:
            # A generator that is being closed cannot raise to its caller.
            for is_event, line in lines:
                if not is_event and line.startswith("error: "):
                    warn(line.removeprefix("error: "))
    conclude(errors, process.returncode, folder)


def _pass_on(line: str, errors: list[str]) -> None:
    kind, _, text = line.partition(": ")
    if kind == "warning" or text.endswith(_GOING_ON):
        warn(text)
    elif kind == "error" or errors:
        errors.append(line)


class _Lines:
    """Those of two pipes as they come, each with whether it is from the first."""

    def __init__(self, *pipes: IO[str] | None) -> None:
        self._waiting: queue.SimpleQueue[tuple[bool, str] | None] = queue.SimpleQueue()
        self._open = len(pipes)
        for pipe in pipes:
            threading.Thread(target=self._read, args=(pipe, pipe is pipes[0]), daemon=True).start()

    def _read(self, pipe: IO[str], is_first: bool) -> None:
        for line in pipe:
            self._waiting.put((is_first, line.rstrip("\n")))
        self._waiting.put(None)

    def __iter__(self) -> Generator[tuple[bool, str], None, None]:
        while self._open:
            # On Windows, Ctrl-C does not interrupt a wait that has no end.
            with suppress(queue.Empty):
                if line := self._waiting.get(timeout=0.2):
                    yield line
                else:
                    self._open -= 1
