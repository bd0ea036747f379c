"""How well `learn --examples` finds the later occurrences, and what it costs.

python benches/examples.py BINARY table RECORDINGS_FOLDER [PROBES_SCRIPT]
python benches/examples.py BINARY shifted RECORDINGS_FOLDER
python benches/examples.py BINARY early SPIKES LABELS SLACK_S
python benches/examples.py BINARY speed
"""

import csv
import json
import os
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
# Each with its labels, and the slack: 0.5 s where they lie apart, and none where they touch.
RECORDINGS = {
    "ca1.csv": ("ca1_laps.csv", 0.5),
    "linear_track.csv.gz": ("linear_track_laps.csv", 0.5),
    "w_maze.csv.gz": ("w_maze_routes.csv", 0.5),
    "reaches.csv.gz": ("reaches_trials.csv", 0),
    "gratings.csv.gz": ("gratings_trials.csv", 0),
    "retina.csv.gz": ("retina_labels.csv", 0),
    "sounds.csv.gz": ("sounds_trials.csv", 0),
}
PROBES = ["over-5-hz", "over-10-hz", "rates-only", "forks", "over-drift", "metronome"]
PROBE_SEEDS = range(1, 4)


def learn(spikes: Path, *flags: object) -> dict[str, Any]:
    words = map(str, [binary, "learn", spikes, "--json", *flags])
    return json.loads(subprocess.run([*words], capture_output=True, check=True).stdout)


def read_rows(path: Path) -> list[dict[str, str]]:
    with path.open(newline="") as file:
        return list(csv.DictReader(file))


def write_spans(spans: list[tuple[float, float, str]]) -> Path:
    with (folder / "spans.csv").open("w", newline="") as file:
        csv.writer(file).writerows([("start_s", "end_s", "pattern"), *spans])
    return folder / "spans.csv"


def without_stubs(labels: Path) -> Path:
    """Spans under 0.3 of the median length are faults of the tracking."""
    rows = read_rows(labels)
    if "start_s" not in rows[0]:
        return labels
    spans = [(float(it["start_s"]), float(it["end_s"]), it["pattern"]) for it in rows]
    least_s = 0.3 * np.median([end - start for start, end, _ in spans])
    return write_spans([it for it in spans if it[1] - it[0] >= least_s])


def mean_fs(spikes: Path, labels: Path, slack_s: float, first: int) -> list[float]:
    """As it refines, and as it holds."""
    flags = ["--examples", labels, "--first", first, "--labels", labels, "--slack", slack_s]
    results = [learn(spikes, *flags, *hold) for hold in ([], ["--hold"])]
    return [float(np.mean([it["f_score"] for it in result["labels"]])) for result in results]


def table(recordings: str, probes: str = "") -> None:
    def cell(pair: Any) -> str:
        return f"{pair[0]:.2f} / {pair[1]:.2f}"

    print("| recording | one example / held | three / held |\n|---|--:|--:|")
    for name, (labels, slack_s) in RECORDINGS.items():
        given = Path(recordings, name), without_stubs(Path(recordings, labels)), slack_s
        more = f"; {cell(mean_fs(*given, 20))} from 20" if name.startswith("sounds") else ""
        cells = cell(mean_fs(*given, 1)), cell(mean_fs(*given, 3)) + more
        print(f"| {name.split('.')[0]} | {' | '.join(cells)} |", flush=True)
    for name in PROBES if probes else []:
        scores = []
        for seed in PROBE_SEEDS:
            words = [sys.executable, str(Path(probes).resolve()), name, str(seed)]
            subprocess.run(words, cwd=folder, check=True)
            files = folder / f"{name}.csv", folder / f"{name}_labels.csv"
            scores.append([mean_fs(*files, 0.5, first) for first in (1, 3)])
        print(f"| {name} | {' | '.join(map(cell, np.mean(scores, axis=0)))} |", flush=True)


def shifted(recordings: str) -> None:
    """Each train is turned round the recording, or by whole trials where there are any."""
    for name, (labels, _) in RECORDINGS.items():
        spikes, examples = Path(recordings, name), without_stubs(Path(recordings, labels))
        words = [binary, "inspect", str(spikes), "--spikes", str(folder / "plain.csv")]
        subprocess.run(words, capture_output=True, check=True)
        rows = read_rows(folder / "plain.csv")
        times_s = np.array([float(it.get("trial_time_s", it["time_s"])) for it in rows])
        neurons = np.unique([it["neuron"] for it in rows], return_inverse=True)[1]
        clean = 0
        for seed in range(1, 21):
            shares = np.random.default_rng(seed).random(neurons.max() + 1)[neurons]
            if "trial" in rows[0]:
                names, trials = np.unique([it["trial"] for it in rows], return_inverse=True)
                trials = names[(trials + (shares * len(names)).astype(int)) % len(names)]
                columns = {"trial": trials.astype(int), "time_s": times_s, "neuron": neurons}
            else:
                moved_s = times_s.min() + (times_s + shares * np.ptp(times_s)) % np.ptp(times_s)
                columns = {"time_s": moved_s, "neuron": neurons}
            np.savez(folder / "shifted.npz", **columns)
            found = learn(folder / "shifted.npz", "--examples", examples, "--first", 3)["patterns"]
            clean += not any(it["confirmed"] for it in found if it["origin"] == "example")
        print(f"{name}: no shown pattern confirmed in {clean} of 20", flush=True)


def early(spikes: str, labels: str, slack_s: str) -> None:
    """The share of later occurrences in which their pattern fires before the end."""
    examples = without_stubs(Path(labels))
    found = learn(Path(spikes), "--examples", examples, "--first", 3, "--out", folder)["patterns"]
    names = {str(it["pattern"]): it["name"] for it in found if it["origin"] == "example"}
    rows = read_rows(examples)
    if "trial" in rows[0]:
        words = [binary, "inspect", spikes, "--spikes", str(folder / "plain.csv")]
        subprocess.run(words, capture_output=True, check=True)
        own: dict[str, list[str]] = {}
        for it in read_rows(folder / "plain.csv"):
            own.setdefault(it["trial"], []).append(it["time_s"])
        rows = [it | {"start_s": own[it["trial"]][0], "end_s": own[it["trial"]][-1]} for it in rows]
    spans = [(float(it["start_s"]), float(it["end_s"]), it["pattern"]) for it in rows]
    from_s = max([it[1] for it in spans if it[2] == name][2] for name in names.values())
    later = [(start - float(slack_s), end, name) for start, end, name in spans if start >= from_s]
    firings = [it for it in read_rows(folder / "firings.csv") if it["pattern"] in names]
    fired = [(float(it["time_s"]), names[it["pattern"]]) for it in firings]
    hits = sum(any(a <= at < b and of == name for at, of in fired) for a, b, name in later)
    count = sum(at > from_s for at, _ in fired)
    print(f"{hits} of {len(later)} in time, and {count - hits} other firings")


def in_numpy(times_s: Array, neurons: Array, inputs: int, patterns: int, length_s: float) -> float:
    """The seconds that the same cosines take as matrix products, at the usual speed alone."""
    began, ticks = time.process_time(), (times_s * 64 / length_s).astype(int)
    for first in range(0, ticks[-1], 4096):
        own = slice(*np.searchsorted(ticks, [first, first + 4096 + 64]))
        cells = (ticks[own] - first + 1) * inputs + neurons[own]
        counts = np.bincount(cells, minlength=(4096 + 65) * inputs).reshape(-1, inputs)
        totals = counts.cumsum(0, dtype=np.float32)
        for parts, stride in (1, 8), (4, 4), (16, 2), (32, 1):
            width = 64 // parts
            roots = np.sqrt(totals[width::stride] - totals[:-width:stride])
            deviations = (roots - roots.mean(0)) / np.sqrt(roots.var(0) + 0.1)
            products = deviations @ np.ones((inputs, patterns * parts), np.float32)
            squares, steps = np.einsum("ij,ij->i", deviations, deviations), 4096 // stride
            lags = [
                slice(it * width // stride, it * width // stride + steps) for it in range(parts)
            ]
            sums = sum(products[lag, part::parts] for part, lag in enumerate(lags))
            sums /= np.sqrt(sum(squares[lag] for lag in lags))[:, None]
    return time.process_time() - began


def cpu_s(spikes: Path, *flags: object) -> float:
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    learn(spikes, *flags)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def speed() -> None:
    """32 held patterns of 0.3 s on 1000 inputs. The time includes reading the file."""
    random = np.random.default_rng(1)
    for rate_hz, duration_s in (10, 300), (200, 30):
        times_s = np.sort(random.uniform(0, duration_s, 1000 * rate_hz * duration_s))
        neurons = random.integers(0, 1000, len(times_s))
        early = times_s < 12
        np.savez(folder / "early.npz", time_s=times_s[early], neuron=neurons[early])
        np.savez(folder / "all.npz", time_s=times_s, neuron=neurons)
        spans = write_spans([(1 + it / 3, 1.3 + it / 3, f"p{it}") for it in range(32)])
        learn(folder / "early.npz", "--examples", spans, "--hold", "--out", folder / "taught")
        ours_s = cpu_s(folder / "all.npz", "--start-from", folder / "taught/learner.ron", "--hold")
        theirs_s = in_numpy(times_s, neurons, 1000, 32, 0.3)
        print(
            f"{1000 * rate_hz} spikes a second: {duration_s / ours_s:.0f} times real time,",
            f"and {theirs_s / ours_s:.2f} times as fast as NumPy",
        )


if __name__ == "__main__":
    binary, mode, *arguments = sys.argv[1:]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        {"table": table, "shifted": shifted, "early": early, "speed": speed}[mode](*arguments)
