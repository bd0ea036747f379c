import os
import socket
import subprocess
import sys
import threading
from collections.abc import Iterator
from pathlib import Path

import pytest
from planted import Planted

import firstsight


@pytest.fixture
def server(planted: Planted) -> Iterator[tuple[str, threading.Event]]:
    """Its address, and whether its listener has gone. It sends one bad line."""
    rows = "".join(f"{at},{it}\n" for at, it in zip(*planted[:2], strict=True))
    has_gone = threading.Event()
    with socket.create_server(("127.0.0.1", 0)) as listening:

        def serve() -> None:
            with listening.accept()[0] as connection:
                connection.sendall(f"oops\n{rows}".encode())
                connection.recv(1)
            has_gone.set()

        threading.Thread(target=serve, daemon=True).start()
        yield f"tcp://127.0.0.1:{listening.getsockname()[1]}", has_gone


def test_events_come_as_they_happen_and_leaving_the_loop_completes_the_files(
    planted: Planted, server: tuple[str, threading.Event], tmp_path: Path
) -> None:
    events = []
    with pytest.warns(firstsight.FirstsightWarning, match="`oops` is no spike"):
        for event in firstsight.listen(server[0], out=tmp_path / "out"):
            events.append(event)
            if event.time_s > planted.starts_s[-1]:
                break
    assert (events[0].event, events[0]["pattern"]) == ("confirmed", 1)
    starts_s = planted.starts_s[planted.starts_s > events[0].time_s]
    assert all(0 < it.time_s - at < 0.18 for it, at in zip(events[1:], starts_s, strict=True))
    held = firstsight.learn(*planted[:2], start_from=tmp_path / "out/learner.ron", hold=True)
    assert len(held.detections) == len(planted.starts_s)


def test_it_does_not_outlive_a_python_that_is_killed(
    server: tuple[str, threading.Event], tmp_path: Path
) -> None:
    code = f"import firstsight, os\nfor _ in firstsight.listen({server[0]!r}): os._exit(0)"
    subprocess.run(
        [sys.executable, "-W", "ignore", "-c", code],
        check=True,
        env={**os.environ, "TMPDIR": str(tmp_path)},
    )
    assert server[1].wait(120)


def test_a_refusal_is_an_error() -> None:
    with pytest.raises(firstsight.Error, match="tcp://HOST:PORT"):
        next(firstsight.listen("--help"))
    with pytest.raises(firstsight.Error, match="1 to 256"):
        next(firstsight.listen("-", triggers={1: "open-ephys://127.0.0.1:1/300"}))
