"""Ten million spikes from NumPy arrays, beside the command alone on a file of the same arrays.

python benches/handover.py
"""

import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np

import firstsight

SPIKES = 10_000_000


def median_s(work: Callable[[], object]) -> float:
    def once() -> float:
        began = time.perf_counter()
        work()
        return time.perf_counter() - began

    return sorted(once() for _ in range(3))[1]


random = np.random.default_rng(1)
times_s, neurons = np.sort(random.random(SPIKES) * 3600), random.integers(0, 2000, SPIKES)
with tempfile.TemporaryDirectory() as folder:
    np.savez(path := Path(folder) / "spikes.npz", times_s=times_s, neuron=neurons)
    command = [Path(sys.executable).with_name("firstsight"), "inspect", path, "--json"]
    alone_s = median_s(lambda: subprocess.run(command, check=True, capture_output=True))
handed_s = median_s(lambda: firstsight.inspect(times_s, neurons))
print(f"file {alone_s:.2f} s, arrays {handed_s:.2f} s: {handed_s / alone_s:.2f} of it")
