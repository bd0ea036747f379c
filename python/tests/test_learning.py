import dataclasses
import json
import pickle
from collections.abc import Iterable
from pathlib import Path

import numpy as np
import pytest
from planted import ORDER, Planted, plant
from test_results import command, exactly

import firstsight


def share_marked(times_s: np.ndarray, starts_s: np.ndarray) -> float:
    lags_s = times_s[:, None] - starts_s
    return ((lags_s > 0) & (lags_s < 0.3)).any(axis=0).sum() / max(len(times_s), len(starts_s))


def test_what_is_learned_equals_the_commands(
    planted: Planted, spike_file: Path, tmp_path: Path
) -> None:
    facts = json.loads(command("learn", spike_file, "--json", "--out", tmp_path).stdout)
    for learner in (firstsight.learn(*planted[:2]), firstsight.learn(spike_file)):
        (pattern,) = learner.patterns
        assert pattern.members.tolist() == ORDER
        assert pattern.confirmed_s == facts["patterns"][0]["confirmed_s"]
        assert pattern.first_sight_s < pattern.starts_s[1] < pattern.confirmed_s
        assert list(learner.to_pandas().time_s) == list(exactly(tmp_path / "detections.csv").time_s)
        assert list(learner.firings.time_s) == list(exactly(tmp_path / "firings.csv").time_s)
        assert learner.members.to_pandas().equals(exactly(tmp_path / "members.csv"))


def test_a_learner_is_shown_pickled_saved_and_applied_by_its_ids(
    planted: Planted, tmp_path: Path
) -> None:
    def named(neurons: Iterable[int]) -> np.ndarray:
        return np.array([f"cell, {it}" for it in neurons])

    learner = pickle.loads(pickle.dumps(firstsight.learn(planted.times_s, named(planted.neurons))))
    assert learner.patterns[0].members.tolist() == named(ORDER).tolist()
    assert "confirmed_s" in repr(learner) and "<td>sequence</td>" in learner._repr_html_()
    assert learner.plot().get_xlabel() == "Time (s)"
    other = plant(2)
    spikes = other.times_s, named(other.neurons)
    detections = learner.apply(*spikes)
    assert share_marked(detections.time_s, other.starts_s) >= 0.9
    learner.save(tmp_path / "mine.ron")
    for start in (learner, tmp_path / "mine.ron"):
        held = firstsight.learn(*spikes, start_from=start, hold=True)
        assert list(held.detections.time_s) == list(detections.time_s)
        assert held.patterns[0].confirmed_s is None
    with pytest.raises(firstsight.Error, match="another place"):
        learner.save(tmp_path / "missing" / "mine.ron")


def test_applied_findings_match_the_searchs_own_detections(planted: Planted) -> None:
    found = firstsight.discover(*planted[:2])
    detections = found.apply(*planted[:2])
    assert list(detections.columns)[:2] == ["time_s", "pattern"]
    assert share_marked(detections.time_s, found.patterns[0].starts_s) >= 0.9
    assert len(firstsight.learn(*planted[:2], start_from=found).patterns) == 1

    # An earlier release's findings did not give their members' ids.
    saved = json.loads(found._search.saved)
    del saved["learned"]
    search = dataclasses.replace(found._search, saved=json.dumps(saved).encode())
    other = plant(2)[:2]
    again = dataclasses.replace(found, _search=search).apply(*other)
    assert list(again.time_s) == list(found.apply(*other).time_s)


def test_applying_keeps_trials(planted: Planted) -> None:
    trials = np.array([f"t{it:02.0f}" for it in planted.times_s // 2])
    detections = firstsight.learn(*planted[:2]).apply(planted.times_s % 2, planted.neurons, trials)
    assert len(set(detections.trial) & set(trials)) >= 18 and detections.time_s.max() < 2


def test_nothing_learned_is_an_ordinary_result(planted: Planted) -> None:
    random = np.random.default_rng(1)
    noise = random.uniform(0, 30, 500), random.integers(0, 10, 500)
    learner = firstsight.learn(*noise)
    assert learner.patterns == [] and "No pattern" in repr(learner) and learner.plot().texts
    assert len(learner.apply(*planted[:2])) == len(firstsight.discover(*noise).apply(*noise)) == 0
    with pytest.raises(firstsight.Error, match="trial_s"):
        firstsight.learn(*noise, set={"learner.trial_s": -1})


def test_a_name_and_the_slack_come_through(planted: Planted, tmp_path: Path) -> None:
    firstsight.learn(*planted[:2]).save(tmp_path / "plain.ron")
    firstsight.learn(*planted[:2], start_from=tmp_path / "plain.ron").save(tmp_path / "again.ron")
    text = (tmp_path / "again.ron").read_text().split("state:")[0] + ")"
    (tmp_path / "named.ron").write_text(text.replace("name: None", 'name: "lap"'))
    rows = [f"{it + 0.5},{it + 0.6},late" for it in planted.starts_s]
    (labels := tmp_path / "late.csv").write_text("\n".join(["start_s,end_s,pattern", *rows]))
    learner = firstsight.learn(
        *planted[:2], start_from=tmp_path / "named.ron", labels=labels, slack_s=0.5
    )
    pattern = learner.patterns[0]
    assert (pattern.name, pattern.origin, set(learner.detections.name)) == (
        "lap",
        "repeat",
        {"lap"},
    )
    assert pattern.label["slack_s"] == 0.5 and pattern.label["f_score"] > 0.9


def test_examples_teach_a_named_pattern(planted: Planted) -> None:
    examples = [(it - 0.005, it + 0.19, "run, out") for it in planted.starts_s]
    learner = firstsight.learn(*planted[:2], examples=examples, first=2)
    (pattern,) = learner.patterns
    assert (pattern.name, pattern.origin, pattern.confirmed) == ("run, out", "example", True)
    assert share_marked(learner.detections.time_s, planted.starts_s) > 0.9
    other = plant(7)
    assert share_marked(learner.apply(*other[:2]).time_s, other.starts_s) > 0.8
    held = firstsight.learn(*planted[:2], examples=examples[:1], hold=True)
    assert "not confirmed" in repr(held.patterns[0])
    with pytest.raises(firstsight.Error, match="outside the recording"):
        firstsight.learn(*planted[:2], examples=[(90, 91, "late")])
    with pytest.raises(firstsight.Error, match="start_s, end_s, name"):
        firstsight.learn(*planted[:2], examples=[(1, 2)])
