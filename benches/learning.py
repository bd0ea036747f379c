"""What `learn` finds, and what it costs. It needs GNU time.

python benches/learning.py BINARY score SPIKES LABELS [SPIKES LABELS]...
python benches/learning.py BINARY shifted SPIKES...
python benches/learning.py BINARY few-units
python benches/learning.py BINARY cost [SPIKES OLD_BINARY]
"""

import csv
import json
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
SLACK_S = 0.5
SEEDS = range(1, 21)


def run(*words: object) -> tuple[float, float]:
    """Its CPU time in seconds, and its peak memory in MB."""
    # A child of this process would start out with this process's peak.
    timed = ["/usr/bin/time", "-f", "%U %S %M", *map(str, words)]
    done = subprocess.run(timed, capture_output=True, text=True, check=False)
    if done.returncode:
        sys.exit(done.stderr)
    user_s, system_s, peak_kb = map(float, done.stderr.splitlines()[-1].split())
    return user_s + system_s, peak_kb / 1000


def by_pattern(path: Path, *columns: str) -> dict[str, Array]:
    groups: dict[str, list[list[float]]] = {}
    with path.open(newline="") as file:
        for row in csv.DictReader(file):
            groups.setdefault(row["pattern"], []).append([float(row[it]) for it in columns])
    return {name: np.array(rows) for name, rows in groups.items()}


def learn(spikes: object, *flags: object) -> dict[str, Any]:
    words = [binary, "learn", spikes, "--out", folder, "--json", *flags]
    return json.loads(subprocess.run([*map(str, words)], capture_output=True, check=True).stdout)


def save(times_s: Array, neurons: Array) -> Path:
    order = np.argsort(times_s)
    np.savez(folder / "spikes.npz", times_s=times_s[order], neurons=neurons[order])
    return folder / "spikes.npz"


def score(name: object, spikes: object, labels: Path) -> float:
    facts = learn(spikes, "--labels", labels, "--slack", SLACK_S)
    spans_s, fired = by_pattern(labels, "start_s", "end_s"), []
    firings = np.concatenate(
        [np.empty((0, 2)), *by_pattern(folder / "firings.csv", "time_s", "neuron").values()]
    )
    neurons = {it["pattern"]: it["neuron"] for it in facts["patterns"]}
    for label in facts["labels"]:
        if label["f_score"] > 0.5:
            first_s = firings[firings[:, 1] == neurons[label["pattern"]], 0].min()
            fired.append(np.searchsorted(spans_s[label["name"]][:, 0] - SLACK_S, first_s))
    mean = float(np.mean([it["f_score"] for it in facts["labels"]]))
    print(
        f"{name}: F {mean:.2f}, {len(neurons)} patterns for {len(spans_s)};",
        f"first fired in occurrence {np.median(fired or [0]):g}",
    )
    return mean


def shifted(spikes: str) -> None:
    run(binary, "inspect", spikes, "--spikes", folder / "plain.csv")
    rows = np.loadtxt(folder / "plain.csv", str, delimiter=",", skiprows=1, usecols=(0, 1))
    times_s, neurons = rows[:, 0].astype(float), np.unique(rows[:, 1], return_inverse=True)[1]
    length_s, counts = np.ptp(times_s), []
    for seed in SEEDS:
        shifts_s = np.random.default_rng(seed).uniform(0, length_s, neurons.max() + 1)
        counts.append(
            len(learn(save((times_s + shifts_s[neurons]) % length_s, neurons))["patterns"])
        )
    print(f"{spikes}: nothing confirmed in {counts.count(0)} of {len(counts)}")


def few_units(seed: int) -> float:
    """In 900 s, 10 of 30 cells make a 3 s sequence 40 times. All also burst at other times."""
    random = np.random.default_rng(seed)
    starts_s = 22 * np.arange(40) + random.uniform(0, 15, 40)
    lengths_s, phases = 3 * random.uniform(0.85, 1.2, 40), np.sort(random.random(10))
    trains_s = []
    for cell in range(30):
        fields_s = random.uniform(0, 900, random.poisson(45 * random.lognormal(0, 0.5)))
        lone_s = random.uniform(0, 900, len(fields_s))
        if cell < 10:
            own_s = starts_s + phases[cell] * lengths_s
            fields_s = np.append(fields_s, own_s[random.random(40) < 0.85])
        fields_s = np.repeat(fields_s, 1 + random.poisson(1.5, len(fields_s)))
        gaps_s = [
            0.004 + random.exponential(0.015, 1 + random.poisson(3))
            for _ in range(len(fields_s) + len(lone_s))
        ]
        bursts_s = np.append(random.normal(fields_s, 0.15), lone_s)
        trains_s.append(
            np.concatenate([at + np.cumsum(it) for at, it in zip(bursts_s, gaps_s, strict=True)])
        )
    neurons = np.repeat(np.arange(30), [len(it) for it in trains_s])
    rows = [f"{at},{at + length},run" for at, length in zip(starts_s, lengths_s, strict=True)]
    (labels := folder / "labels.csv").write_text("\n".join(["start_s,end_s,pattern", *rows]))
    return score(f"seed {seed}", save(np.concatenate(trains_s), neurons), labels)


def cost(neurons: int, rate_hz: float, length_s: int, pattern_s: float) -> tuple[float, float]:
    """Poisson trains, in a fifth of which two sequences come by turns, 4 s apart."""
    random = np.random.default_rng(1)
    count, members = int(neurons * rate_hz * length_s), neurons // 5
    times_s, ids = [random.uniform(0, length_s, count)], [random.integers(0, neurons, count)]
    orders = [random.permutation(neurons)[:members] for _ in "AB"]
    for turn in range(length_s // 4):
        is_kept = random.random(members) < 0.8
        phases = random.normal(np.linspace(0, 1, members), 0.01)
        times_s.append(4 * turn + 3 * random.random() + pattern_s * phases[is_kept])
        ids.append(orders[turn % 2][is_kept])
    spikes = save(np.concatenate(times_s), np.concatenate(ids))
    cpu_s, peak_mb = run(binary, "learn", spikes, "--out", folder)
    print(
        f"{neurons} neurons at {rate_hz} Hz for {length_s} s:",
        f"{len(by_pattern(folder / 'detections.csv'))} patterns, {cpu_s:.2f} s of CPU,",
        f"{length_s / cpu_s:.0f} times real time, {peak_mb:.0f} MB",
        f"({run(binary, 'inspect', spikes)[1]:.0f} MB to read it)",
    )
    return cpu_s, peak_mb


binary, part, *files = sys.argv[1:]
with tempfile.TemporaryDirectory() as name:
    folder = Path(name)
    if part == "score":
        for spikes, known in zip(files[::2], files[1::2], strict=True):
            score(spikes, spikes, Path(known))
    elif part == "shifted":
        for spikes in files:
            shifted(spikes)
    elif part == "few-units":
        scores = [few_units(seed) for seed in SEEDS]
        print(f"mean F {np.mean(scores):.2f}, least {min(scores):.2f}")
    else:
        cost(1000, 10, 120, 0.05)
        short, long = cost(100, 1.5, 600, 0.3), cost(100, 1.5, 6000, 0.3)
        print(f"ten times as long: {long[0] / short[0]:.1f} times the time")
        if files:
            ours_s = run(binary, "learn", files[0])[0]
            theirs_s = run(files[1], "discover", files[0], "--json")[0]
            print(f"learn {ours_s:.2f} s, discover {theirs_s:.2f} s: {ours_s / theirs_s:.2f}")
