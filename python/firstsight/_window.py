"""Opens the window, in a process that may outlive Python."""

import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from ._command import ENVIRONMENT, binary, conclude, flags, start
from ._input import is_path
from ._run import set_up

# It stays with the window, to remove the files that were written for it.
_KEEPER = """
import shutil, signal, subprocess, sys
window = subprocess.Popen(sys.argv[2:], stdin=sys.stdin, stderr=sys.stderr)
signal.signal(signal.SIGTERM, lambda *_: window.terminate())
status = window.wait()
shutil.rmtree(sys.argv[1], ignore_errors=True)
sys.exit(status)
"""


class _Window(subprocess.Popen[str]):
    def terminate(self) -> None:
        """Asks it to save and close. On Windows, Popen's own would kill it."""
        if self.stdin and not self.stdin.closed:
            # It may have closed already.
            with suppress(OSError), self.stdin:
                self.stdin.write("quit\n")
        elif sys.platform != "win32":
            super().terminate()


def open_window(arguments_in: Callable[[Path], list[str]]) -> "subprocess.Popen[str]":
    """Waits only until the window is open."""
    folder, keeper, lines = Path(tempfile.mkdtemp(prefix="firstsight-")), None, []
    try:
        command = [
            sys.executable,
            "-I",
            "-c",
            _KEEPER,
            str(folder),
            binary(),
            *arguments_in(folder),
        ]
        keeper = start(
            command,
            ENVIRONMENT | {"FIRSTSIGHT_QUIT_ON_INPUT": "1"},
            _Window,
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            # Either keeps a Ctrl-C that is meant for Python from the window.
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        assert keeper.stderr
        with keeper.stderr as errors:
            for line in errors:
                if line.startswith("progress: open"):
                    return keeper
                lines.append(line.rstrip("\n"))
        conclude(lines, keeper.wait() or 1, folder)
        return keeper
    except BaseException:
        if keeper:
            keeper.terminate()
            # It reads that only once it is open. A second request is a signal, if there are any.
            keeper.terminate()
            keeper.wait()
        shutil.rmtree(folder, ignore_errors=True)
        raise


def show(
    spikes: Any = None,
    neurons: Any = None,
    trials: Any = None,
    *,
    preset: Any = None,
    labels: Any = None,
    **reading: Any,
) -> "subprocess.Popen[str]":
    """Opens the window on spikes, a preset or a workspace. `terminate()` on the result closes it.

    The arguments are those of `run`.
    """
    if is_path(spikes) and Path(spikes).suffix.lower() == ".firstsight":
        return open_window(lambda _: [str(Path(spikes).absolute())])
    source, arguments = set_up(spikes, neurons, trials, reading, preset)
    arguments += flags({"labels": labels})
    if source is None:
        return open_window(lambda _: arguments)
    return open_window(lambda folder: [*arguments, f"--input={source.file(folder)}", *source.flags])
