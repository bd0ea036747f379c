"""The same spikes give the same findings from every package, and their ids come back."""

import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
import pytest
from planted import ORDER, Planted

import firstsight

pytestmark = pytest.mark.filterwarnings("error::firstsight.FirstsightWarning")


def assert_found(found: firstsight.Findings, planted: Planted, ids: list[Any]) -> None:
    (pattern,) = found.patterns
    members, wanted = pattern.members.tolist(), [ids[neuron] for neuron in ORDER]
    assert members == wanted and list(map(type, members)) == list(map(type, wanted))
    np.testing.assert_allclose(pattern.starts_s, planted.starts_s, atol=0.005)


@pytest.mark.parametrize(
    "name",
    [
        int,
        str,
        lambda it: it / 2,
        lambda it: 2**62 + it * 10**9,
        lambda it: f"00{it}",
        lambda it: f'=$(rm) "{it}",\n<b>',
        lambda it: ("shank", it),
        lambda it: it // 2 if it % 2 else str(it // 2),
    ],
)
def test_ids_keep_their_type(planted: Planted, name: Callable[[int], Any]) -> None:
    warnings.filterwarnings("ignore", "Among ids that are numbers")
    ids = [name(neuron) for neuron in range(20)]
    assert_found(
        firstsight.discover(planted.times_s, [ids[it] for it in planted.neurons]), planted, ids
    )
    assert_found(firstsight.discover(dict(zip(ids, planted.trains(), strict=True))), planted, ids)


def test_arrays_and_lists(planted: Planted) -> None:
    ids = list(range(20))
    assert_found(firstsight.discover(planted.trains()), planted, ids)
    assert_found(
        firstsight.discover(planted.times_s * 1000, planted.neurons, time_unit="ms"), planted, ids
    )
    small = firstsight.discover(planted.times_s, planted.neurons.astype(np.uint8))
    assert small.patterns[0].members.dtype == np.uint8
    assert firstsight.inspect(planted.trains(), [2, 5, 7], exclude=[5]).ids.tolist() == [2, 7]


def test_pandas(planted: Planted) -> None:
    table = pd.DataFrame({"unit": planted.neurons.astype(str), "time_ms": planted.times_s * 1000})
    assert_found(firstsight.discover(table), planted, [str(it) for it in range(20)])
    table = pd.DataFrame({"time": pd.to_timedelta(planted.times_s, "s"), "neuron": planted.neurons})
    assert_found(firstsight.discover(table), planted, list(range(20)))


def test_pandas_with_trains_or_counts(planted: Planted) -> None:
    warnings.simplefilter("ignore", firstsight.FirstsightWarning)
    units = pd.DataFrame({"spike_times": planted.trains()}, pd.Index(range(50, 70), name="id"))
    assert_found(firstsight.discover(units), planted, list(range(50, 70)))
    edges_s = np.arange(401) / 10
    counts = {f"cell_{n}": np.histogram(it, edges_s)[0] for n, it in enumerate(planted.trains())}
    reading = firstsight.inspect(pd.DataFrame(counts, pd.Index(edges_s[:-1], name="time_s")))
    assert (reading.spikes, reading.neurons) == (800, 20)


def counts_by_id(*arguments: Any, **reading: Any) -> dict[Any, int]:
    ids = firstsight.inspect(*arguments, **reading).ids.tolist()
    return {it: firstsight.inspect(*arguments, [it], **reading).spikes for it in ids}


TRAINS = [np.arange(1, size + 1) * 0.37 + size / 100 for size in (30, 40, 50)]


@pytest.mark.parametrize("name", [None, "id"])
@pytest.mark.parametrize(
    "others", [{}, {"channel": [4, 4, 9]}, {"channel": [4, 5, 9]}, {"depth": [0.5, 0.5, 1.5]}]
)
def test_a_row_for_each_unit_keeps_its_index(name: str | None, others: dict[str, Any]) -> None:
    units = pd.DataFrame({"spike_times": TRAINS, **others}, pd.Index([31, 7, 12], name=name))
    assert counts_by_id(units, time_unit="s") == {31: 30, 7: 40, 12: 50}


def test_a_column_of_units_outranks_an_index_unless_it_would_merge_them() -> None:
    warnings.filterwarnings("ignore", "The file does not state its unit")
    units = pd.DataFrame({"spike_times": TRAINS, "cluster_id": [5, 6, 8]}, [31, 7, 12])
    assert counts_by_id(units) == {5: 30, 6: 40, 8: 50}
    with pytest.warns(firstsight.FirstsightWarning, match="the index gives the ids"):
        assert firstsight.inspect(units.assign(cluster_id=[5, 5, 8])).ids.tolist() == [7, 12, 31]
    assert counts_by_id(pd.DataFrame({"spike_times": TRAINS, "channel": 4})) == {
        0: 30,
        1: 40,
        2: 50,
    }


def test_an_index_of_several_levels_gives_tuples() -> None:
    ids = [(0, 1), (0, 2), (1, 1)]
    units = pd.DataFrame({"spike_times": TRAINS}, pd.MultiIndex.from_tuples(ids))
    assert firstsight.inspect(units, time_unit="s").ids.tolist() == ids


def test_a_table_of_units_keeps_the_time_that_was_observed() -> None:
    units = pd.DataFrame({"spike_times": TRAINS, "obs_intervals": [[[0, 20], [50, 60]]] * 3})
    assert firstsight.inspect(units, time_unit="s").observed_s == pytest.approx(30)


def test_ids_come_from_a_series_index_and_from_neo_channels() -> None:
    import neo

    assert counts_by_id(pd.Series(TRAINS, ["c", "a", "b"])) == {"c": 30, "a": 40, "b": 50}
    times = pd.Series(np.concatenate(TRAINS), np.repeat([9, 4, 6], [30, 40, 50]))
    assert firstsight.inspect(times, exclude=[9]).spikes == 90
    trains = [
        neo.SpikeTrain(train, 20, "s", channel_id=channel)
        for train, channel in zip(TRAINS, [9, 4, 6], strict=True)
    ]
    assert counts_by_id(trains) == {9: 30, 4: 40, 6: 50}


def test_sortings_and_groups_are_chosen_by_quality_and_keep_their_start() -> None:
    import pynapple as nap
    from spikeinterface.core import NumpySorting

    qualities = ["good", "noise", "good"]
    samples = {unit: np.round(it * 1000).astype(int) for unit, it in enumerate(TRAINS)}
    sorting = NumpySorting.from_unit_dict([samples], 1000)
    sorting.set_property("quality", qualities)
    group = nap.TsGroup(dict(enumerate(map(nap.Ts, TRAINS))), metadata={"quality": qualities})
    warnings.filterwarnings("ignore", ".*left out")
    for spikes in (sorting, group):
        assert counts_by_id(spikes) == {0: 30, 1: 40, 2: 50}
        assert firstsight.inspect(spikes, quality="good").ids.tolist() == [0, 2]
    sorting.shift_times(100)
    assert firstsight.inspect(sorting).first_s == pytest.approx(100.67)


def test_counts_with_three_axes() -> None:
    counts = np.zeros((4, 50, 3), np.uint8)
    counts[:, ::5, 0] = counts[:, ::10, 2] = 1
    warnings.filterwarnings("ignore", ".*(one after another|bin)")
    assert counts_by_id(counts, axes=("trial", "time", "neuron"), sample_rate_hz=50) == {
        0: 40,
        2: 20,
    }


def test_pynapple_with_its_gaps(planted: Planted) -> None:
    import pynapple as nap

    trains = {100 + unit: nap.Ts(train) for unit, train in enumerate(planted.trains())}
    whole = nap.TsGroup(trains, time_support=nap.IntervalSet(0, 40))
    assert_found(firstsight.discover(whole), planted, list(trains))
    parts = whole.restrict(nap.IntervalSet([0, 30], [10, 40]))
    assert firstsight.inspect(parts).observed_s == pytest.approx(20)


def test_neo_with_its_units(planted: Planted) -> None:
    import neo

    trains = [
        neo.SpikeTrain(train * 1000, t_stop=45_000, units="ms", name=f"cell {unit}")
        for unit, train in enumerate(planted.trains())
    ]
    assert_found(firstsight.discover(trains), planted, [train.name for train in trains])
    segment = neo.Segment()
    segment.spiketrains.extend(trains)
    assert firstsight.inspect(segment).observed_s == pytest.approx(45)


def test_spikeinterface_with_its_segments(planted: Planted) -> None:
    from spikeinterface.core import NumpySorting

    units = {
        f"u{unit}": np.round(it * 30_000).astype(int) for unit, it in enumerate(planted.trains())
    }
    assert_found(
        firstsight.discover(NumpySorting.from_unit_dict([units], 30_000)), planted, list(units)
    )
    with pytest.warns(firstsight.FirstsightWarning, match="one after another"):
        assert firstsight.inspect(NumpySorting.from_unit_dict([units, units], 30_000)).trials == 2


def test_brian(planted: Planted) -> None:
    import brian2

    brian2.prefs.codegen.target = "numpy"
    steps = np.unique(np.column_stack([np.round(planted.times_s * 1000), planted.neurons]), axis=0)
    group = brian2.SpikeGeneratorGroup(20, steps[:, 1], steps[:, 0] * brian2.ms, dt=brian2.ms)
    monitor = brian2.SpikeMonitor(group)
    brian2.Network(group, monitor).run(40.1 * brian2.second)
    assert_found(firstsight.discover(monitor), planted, list(range(20)))
    assert firstsight.inspect(monitor.t, monitor.i).spikes == len(steps)
    assert_found(firstsight.discover(*monitor.it), planted, list(range(20)))
    assert firstsight.inspect(monitor.it).neurons == 20


def test_trials_come_back_with_their_own_clocks(planted: Planted) -> None:
    trials = np.array([f"lap {int(it)}" for it in planted.times_s // 2])
    with pytest.warns(firstsight.FirstsightWarning, match="one after another"):
        found = firstsight.discover(planted.times_s % 2, planted.neurons, trials)
    assert found.detections.trial.tolist() == [f"lap {it}" for it in range(20)]
    np.testing.assert_allclose(found.detections.start_s, planted.starts_s % 2, atol=0.005)
    coloured = next(
        line for line in found.plot(span_s=(0, 99)).lines if line.get_label() == "pattern 1"
    )
    assert len(coloured.get_xdata()) > 170


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (([1.0, 2.0, 3.0], [1, 2]), "3 times but 2 neurons"),
        (([1.0, 2.0], [1, 2], [1]), "2 times but 1 trials"),
        (([np.nan, np.nan], [1, 2]), "Every spike time is NaN"),
        (([1.0, 2.0], [1.0, np.nan]), "missing or NaN"),
        (([1.0, 1e300], [1, 2]), "the spikes"),
        (([1.0, 2.0],), "no neurons"),
        ((["a", "b"], [1, 2]), "not times"),
        (([], []), "no spikes"),
        ((([0.5, 1.5], [1, 2]),), "two trains"),
        ((3,), "holds no spikes"),
        (("missing.csv",), "missing.csv"),
    ],
)
def test_bad_input_is_one_kind_of_error(arguments: tuple[Any, ...], words: str) -> None:
    with pytest.raises(firstsight.Error, match=words):
        firstsight.discover(*arguments)
