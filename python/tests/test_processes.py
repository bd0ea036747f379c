"""Ctrl-C, progress and the window. They need Linux, and the window needs a display."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest
from planted import Planted

import firstsight


def processes_using(folder: Path) -> list[str]:
    lines = []
    for path in Path("/proc").glob("[0-9]*/cmdline"):
        try:
            lines.append(path.read_text(errors="replace"))
        except OSError:
            continue
    return [line for line in lines if str(folder) in line]


def test_ctrl_c_during_progress_leaves_no_process(temporary: Path) -> None:
    code = "import firstsight; firstsight.run('continual', until_s=100_000)"
    with subprocess.Popen([sys.executable, "-c", code], stderr=subprocess.PIPE) as python:
        assert python.stderr and python.stderr.read(6) == b"\rrun ["
        assert len(processes_using(temporary)) == 1
        python.send_signal(signal.SIGINT)
        assert b"KeyboardInterrupt" in python.communicate(timeout=60)[1]
    assert processes_using(temporary) == []


def test_no_display_is_an_error(planted: Planted, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.delenv("DISPLAY", raising=False)
    monkeypatch.delenv("WAYLAND_DISPLAY", raising=False)
    with pytest.raises(firstsight.Error, match="no display"):
        firstsight.show(*planted[:2])


def test_the_window_opens_on_the_findings_and_keeps_them(planted: Planted, tmp_path: Path) -> None:
    assert "DISPLAY" in os.environ, "run this under xvfb-run"
    window = firstsight.discover(*planted[:2], seed=12345).show()
    try:
        deadline = time.monotonic() + 120
        while not (kept := list(tmp_path.glob("home/**/findings-*.ron"))):
            assert window.poll() is None and time.monotonic() < deadline
            time.sleep(0.2)
        # A search of its own would have had the seed 1.
        assert "seed: 12345" in kept[0].read_text()
    finally:
        window.terminate()
        window.wait(60)


def test_terminate_saves_without_a_signal(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    """Windows has none that a program can catch."""
    window = firstsight.show(preset="dense")
    monkeypatch.setattr(subprocess.Popen, "send_signal", lambda *_: pytest.fail("a signal"))
    window.terminate()
    assert window.wait(60) == 143
    (kept,) = tmp_path.glob("home/**/workspace.ron")
    assert "dense" in kept.read_text()
