"""How many of 40 patterns `lifelong` answers at second sight, 90 s after the first.

    python benches/second_sight.py target/release/firstsight [SEEDS]

The files are made here, in NumPy, and share no code or random numbers with the generator.
"""

import csv
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

INPUTS, PATTERNS, GAP_S, LENGTH_S, END_S = 2000, 40, 90.0, 0.05, 182
Spikes = tuple[NDArray[np.float64], NDArray[np.int16]]


def background(random: np.random.Generator, steps: int) -> Spikes:
    rate = random.uniform(0, 90, INPUTS).astype(np.float32)
    slope = random.uniform(-1800, 1800, INPUTS).astype(np.float32)
    due = random.integers(0, 50, INPUTS)
    firing = []
    for step in range(steps):
        kick, draw = random.random((2, INPUTS), np.float32)
        slope = np.clip(slope + (kick * 720 - 360), -1800, 1800)
        rate = np.clip(rate + slope / 1000, 0, 90)
        firing.append(np.flatnonzero((draw * 1000 < rate) | (due == step)).astype(np.int16))
        due[firing[-1]] = step + 50
    of_spikes = np.repeat(np.arange(steps), [len(it) for it in firing])
    return (of_spikes + random.random(len(of_spikes))) / 1000, np.concatenate(firing)


def write_file(seed: int, path: Path) -> NDArray[np.float64]:
    """Gives the starts of the showings, which lie on no grid."""
    random = np.random.default_rng(seed)
    times_s, inputs = background(random, END_S * 1000)
    source_s, source_inputs = background(random, PATTERNS * 250)
    starts_s = 1 + np.arange(2 * PATTERNS) * GAP_S / PATTERNS + random.random(2 * PATTERNS) / 10
    members = random.random((PATTERNS, INPUTS)).argsort() < INPUTS // 2
    is_kept, parts = np.ones(len(times_s), bool), []
    for showing, start_s in enumerate(starts_s):
        pattern = showing % PATTERNS
        near = slice(*np.searchsorted(times_s, [start_s - 0.01, start_s + 0.06]))
        during = (times_s[near] >= start_s) & (times_s[near] < start_s + LENGTH_S)
        is_kept[near] &= ~(during & members[pattern][inputs[near]])
        offsets_s = source_s - pattern / 4
        own = (offsets_s >= 0) & (offsets_s < LENGTH_S) & members[pattern][source_inputs]
        jitter_s = random.normal(0, 0.001, own.sum())
        parts.append((start_s + offsets_s[own] + jitter_s, source_inputs[own]))
    noise = random.poisson(10 * INPUTS * END_S)
    parts.append((random.uniform(0, END_S, noise), random.integers(0, INPUTS, noise, np.int16)))
    parts.append((times_s[is_kept], inputs[is_kept]))
    all_s, all_inputs = (np.concatenate(it) for it in zip(*parts, strict=True))
    np.savez(path, time_s=all_s, neuron=all_inputs)
    return starts_s


def write_preset(seed: int, path: Path) -> NDArray[np.float64]:
    asked_s = 1 + np.arange(2 * PATTERNS) * GAP_S / PATTERNS
    shows = [f'(at_s: {it}, show: "S{at % PATTERNS + 1}")' for at, it in enumerate(asked_s)]
    text = (Path(__file__).parents[1] / "presets/lifelong.ron").read_text()
    text = text.replace("seed: 1,", f"seed: {seed}, changes: [{', '.join(shows)}],")
    path.write_text(text.replace("input: (", "input: (patterns: 0, "))
    # A change reaches the third segment after its own.
    return asked_s + 3 * LENGTH_S


def answered(events: Path, starts_s: NDArray[np.float64]) -> int:
    """By a neuron that was built during the pattern's first showing."""
    cradles, patterns = {}, set()
    with events.open() as file:
        for event in csv.DictReader(file):
            time_s = float(event["time_s"])
            latest = int(np.searchsorted(starts_s, time_s, "right")) - 1
            showing = latest if latest >= 0 and time_s < starts_s[latest] + LENGTH_S else None
            if event["event"] == "construct":
                cradles[event["neuron"]] = showing
            elif event["event"] == "spike" and showing is not None and showing >= PATTERNS:
                if cradles.get(event["neuron"]) == showing - PATTERNS:
                    patterns.add(showing)
    return len(patterns)


def main() -> None:
    binary, seeds = sys.argv[1], int(sys.argv[2]) if len(sys.argv) > 2 else 20
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        sources = {
            "generator": (write_preset, "lesson.ron", ["--until", str(END_S), "--preset"]),
            "files": (write_file, "spikes.npz", ["--preset", "lifelong", "--input"]),
        }
        for source, (write, file, flags) in sources.items():
            counts = []
            for seed in range(1, seeds + 1):
                starts_s = write(seed, folder / file)
                command = [binary, "run", *flags, str(folder / file), "--out", str(folder / "out")]
                subprocess.run(command, check=True, capture_output=True)
                counts.append(answered(folder / "out/events.csv", starts_s))
            print(
                f"{source}: mean {np.mean(counts):.2f} of {PATTERNS}, by seed {counts}", flush=True
            )


main()
