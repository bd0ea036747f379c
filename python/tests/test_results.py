import json
import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot
from planted import Planted, plant

import firstsight


def command(*arguments: object) -> subprocess.CompletedProcess[str]:
    words = [sys.executable, "-m", "firstsight", *map(str, arguments)]
    return subprocess.run(words, capture_output=True, text=True, check=False)


def exactly(path: Path) -> pd.DataFrame:
    return pd.read_csv(
        path, converters=dict.fromkeys(["time_s", "start_s", "offset_s", "weight"], float)
    )


def test_findings_equal_the_commands(planted: Planted, spike_file: Path, tmp_path: Path) -> None:
    facts = json.loads(
        command("discover", spike_file, "--seed=3", "--json", "--tables", tmp_path).stdout
    )
    for found in (
        firstsight.discover(*planted[:2], seed=3),
        firstsight.discover(spike_file, seed=3),
    ):
        wanted = exactly(tmp_path / "detections.csv").drop(columns="trial").astype({"speed": float})
        pd.testing.assert_frame_equal(
            found.to_pandas().drop(columns="trial"), wanted, check_exact=True
        )
        assert found.members.to_pandas().equals(exactly(tmp_path / "members.csv"))
        assert found.patterns[0].p_value == facts["patterns"][0]["p_value"]


def test_replays_are_counted_and_drawn_apart() -> None:
    rng, order = np.random.default_rng(1), np.linspace(0, 1, 40)
    runs = [it + 4 * order + rng.normal(0, 0.1, 40) for it in np.repeat(np.arange(20) * 9.0, 3)]
    replays = [
        it + 0.2 * order[::-1] for it in 200 + np.sort(rng.uniform(0, 9, 12)) + 10 * np.arange(12)
    ]
    times_s = np.concatenate([*runs, *replays, rng.uniform(0, 330, 8000)])
    neurons = np.concatenate([np.tile(np.arange(40), 72), rng.integers(0, 80, 8000)])
    found = firstsight.discover(times_s + 1, neurons)
    pattern = found.patterns[0]
    assert (pattern.is_replay.sum(), len(pattern.starts_s)) == (12, 32)
    assert 0 < pattern.replay_chance_share <= 0.1 and (found.detections.score > 0).all()
    assert "20 times and 12 replays" in repr(pattern) and "replays" in repr(found)
    assert [len(it.get_xdata()) for it in found.plot().lines if it.get_label() == "replay"] == [12]


def test_partial_replays_are_counted_and_drawn_apart() -> None:
    rng, order, members = np.random.default_rng(1), np.linspace(0, 1, 50), np.arange(50)
    starts_s = 1 + 12 * np.arange(20) + rng.uniform(0, 6, 20)
    runs = [(it + 4 * order + rng.normal(0, 0.15, 50), members) for it in np.repeat(starts_s, 4)]
    heard = [np.sort(rng.choice(50, 18, replace=False)) for _ in range(20)]
    replays = [(260 + 5 * at + rng.random() - 0.2 * order[it], it) for at, it in enumerate(heard)]
    noise = rng.uniform(0, 360, 12000), rng.integers(0, 80, 12000)
    times_s, neurons = map(np.concatenate, zip(*runs, *replays, noise, strict=True))
    found = firstsight.discover(np.sort(times_s), neurons[np.argsort(times_s)])
    pattern = found.patterns[0]
    count = pattern.is_replay.sum()
    assert 18 <= count <= 22 and len(pattern.starts_s) - count == 20
    assert 0 < pattern.replay_chance_share <= 0.1 and (found.detections.score > 0).all()
    assert f"20 times and {count} replays" in repr(pattern) and "replays" in repr(found)
    rings = [it for it in found.plot().lines if it.get_label() == "replay"]
    assert [len(it.get_xdata()) for it in rings] == [count]


def test_a_run_equals_the_commands(tmp_path: Path) -> None:
    run = firstsight.run("dense", seed=7, until_s=2, set={"neuron.threshold": 520})
    flags = "--preset=dense --seed=7 --until=2 --set=neuron.threshold=520 --json".split()
    facts = json.loads(command("run", *flags, "--out", tmp_path).stdout)
    assert len(run.events) > 0 and run.to_pandas().equals(exactly(tmp_path / "events.csv"))
    assert run.weights.to_pandas().equals(exactly(tmp_path / "weights.csv"))
    assert run.epochs.to_pandas().to_dict("records") == facts["epochs"]
    assert "seed 7" in repr(run) and "<table>" in run._repr_html_() and len(run.plot().lines) == 4


def test_a_run_on_spikes_passes_on_the_commands_warning(planted: Planted) -> None:
    with pytest.warns(firstsight.FirstsightWarning, match="discover") as caught:
        assert firstsight.run(*planted[:2], preset="continual").input_spikes == 800
    assert caught[0].filename == __file__


def test_errors_have_the_commands_message(tmp_path: Path) -> None:
    (path := tmp_path / "bad.csv").write_text("time_s,neuron\n1,a\nsoon,b\n")
    with pytest.raises(firstsight.Error) as caught:
        firstsight.inspect(path)
    assert command("inspect", path, "--json").stderr == f"error: {caught.value}\n"
    with pytest.raises(firstsight.Error, match="until_s"):
        firstsight.run("continual")
    with pytest.raises(firstsight.Error, match="max-patterns"):
        firstsight.discover(path, max_patterns=0)


def test_findings_are_shown_plotted_pickled_and_applied(planted: Planted) -> None:
    found = pickle.loads(pickle.dumps(firstsight.discover(*planted[:2])))
    assert "sequence" in repr(found) and "<td>sequence</td>" in found._repr_html_()
    ax = pyplot.subplots()[1]
    assert found.plot(ax) is ax and ax.get_xlabel() == "Time (s)"
    other = plant(2)
    detections = found.apply(*other[:2])
    lags_s = detections.time_s[:, None] - other.starts_s
    assert ((lags_s > 0) & (lags_s < 0.3)).any(axis=0).sum() >= 18 and len(detections) <= 22


def test_nothing_found_is_an_ordinary_result() -> None:
    random = np.random.default_rng(1)
    found = firstsight.discover(random.uniform(0, 30, 500), random.integers(0, 10, 500))
    assert (found.patterns, len(found.to_pandas())) == ([], 0) and "No pattern" in repr(found)
    assert found.plot().texts
