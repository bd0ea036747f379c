"""Spikes from other packages' objects. None of those packages is imported."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ._command import Error
from ._ids import Array, as_array, factorise


@dataclass(frozen=True)
class Spikes:
    """Neurons and trials are each the distinct ids, and every spike's place among them."""

    times_s: Array
    neurons: tuple[Array, Array]
    has_unit: bool
    trials: tuple[Array, Array] | None = None
    has_own_clocks: bool = False
    observed_s: tuple[Array, Array] | None = None
    qualities: Sequence[Any] | None = None


def is_a(value: object, package: str, name: str) -> bool:
    kinds = type(value).__mro__
    return any(it.__name__ == name and it.__module__.split(".")[0] == package for it in kinds)


def seconds(times: Any) -> tuple[Array, bool]:
    """A copy of the times, and whether they came with a unit."""
    try:
        if is_a(times, "quantities", "Quantity"):
            return np.array(times.simplified.rescale("s").magnitude, float), True
        if is_a(times, "brian2", "VariableView"):
            times = times[:]
        if is_a(times, "brian2", "Quantity"):
            if str(times.dim) != "s":
                raise ValueError(f"they are in {times.dim}")
            return np.array(times, float), True
        if type(times).__module__.split(".")[0] in ("pint", "astropy"):
            scaled = times.to("s")
            return np.array(getattr(scaled, "magnitude", scaled), float), True
        if is_a(times, "pynapple", "_Base"):
            return np.array(times.t, float), True
        if isinstance(times, list | tuple) and times and hasattr(times[0], "rescale"):
            return np.array([seconds(time)[0] for time in times]), True
        if is_a(times, "numpy", "MaskedArray"):
            times = times.astype(float).filled(np.nan)
        array = np.asarray(times)
        if array.dtype.kind == "m":
            return array / np.timedelta64(1, "s"), True
        if array.dtype.kind in "Mbc":
            raise ValueError(f"they are of type {array.dtype}")
        return array.astype(float), False
    except (TypeError, ValueError) as error:
        raise Error(f"The spike times are not times ({error}). Give them in seconds.") from error


def are_times(spikes: Any) -> bool:
    """Whether it is one list of times, and not of trains."""
    if is_a(spikes, "brian2", "VariableView"):
        return True
    if isinstance(spikes, Mapping) or not hasattr(spikes, "__len__"):
        return False
    if isinstance(spikes, list | tuple) or getattr(spikes, "dtype", None) == np.dtype(object):
        return len(spikes) == 0 or np.ndim(next(iter(spikes))) == 0
    return len(getattr(spikes, "shape", ())) == 1 and not is_a(spikes, "pynapple", "TsGroup")


def _of_each_spike(values: Any, what: str, count: int) -> tuple[Array, Array]:
    array = as_array(values) if isinstance(values, list | tuple) else np.asarray(values)
    if array.shape != (count,):
        length = len(array) if array.ndim == 1 else f"an array of shape {array.shape} as"
        raise Error(f"There are {count} times but {length} {what}. Give one for each spike.")
    return factorise(array, what)


def _has_time_unit(values: Any) -> bool:
    has_unit = any(hasattr(values, it) for it in ("dim", "unit", "units"))
    try:
        return has_unit and seconds(values)[1]
    except Error:
        return False


def from_arrays(times: Any, neurons: Any, trials: Any) -> Spikes:
    if neurons is None and is_a(times, "pandas", "Series") and not times.index.is_unique:
        neurons = times.index.to_numpy()
    if neurons is None:
        raise Error("These times have no neurons. Give each spike's neuron as a second array.")
    # Brian 2's `it` has the neurons first.
    if _has_time_unit(neurons) and not _has_time_unit(times):
        times, neurons = neurons, times
    times_s, has_unit = seconds(times)
    ids = _of_each_spike(neurons, "neurons", len(times_s))
    of_trials = None if trials is None else _of_each_spike(trials, "trials", len(times_s))
    return Spikes(times_s, ids, has_unit, of_trials)


def _from_trains(ids: Iterable[Any], trains: Iterable[Any]) -> Spikes:
    converted = [seconds(train) for train in trains]
    if any(sum(side > 1 for side in times.shape) > 1 for times, _ in converted):
        raise Error("A train is a matrix. Give one list of times for each neuron.")
    places = np.repeat(np.arange(len(converted), dtype=np.int32), [it[0].size for it in converted])
    times_s = np.concatenate([np.empty(0), *(times.ravel() for times, _ in converted)])
    return Spikes(times_s, (as_array(ids), places), any(it[1] for it in converted))


def _qualities(names: Iterable[Any], column: Callable[[Any], Any]) -> list[Any] | None:
    """A curator's label outranks the sorter's."""
    named = {str(name).lower(): name for name in names}
    found = [named[it] for it in ("quality", "kslabel", "ks_label") if it in named]
    return list(column(found[0])) if found else None


def _from_neo(trains: Sequence[Any]) -> Spikes:
    def notes(key: str) -> list[Any]:
        return [train.annotations.get(key) for train in trains]

    choices = [[train.name for train in trains]]
    choices += map(notes, ("id", "unit_id", "source_index", "channel_id"))
    usable = [ids for ids in choices if None not in ids and len(set(ids)) == len(ids)]
    spikes = _from_trains(usable[0] if usable else range(len(trains)), trains)
    spikes = replace(spikes, qualities=_qualities(trains[0].annotations, notes))
    return _with_neo_spans(spikes, trains)


def _with_neo_spans(spikes: Spikes, trains: Sequence[Any]) -> Spikes:
    starts, ends = [it.t_start for it in trains], [it.t_stop for it in trains]
    return replace(spikes, observed_s=(seconds(starts)[0], seconds(ends)[0]))


def _segment_times_s(sorting: Any, segment: int, samples: Array) -> Any:
    if hasattr(sorting, "sample_index_to_time"):
        return sorting.sample_index_to_time(samples, segment_index=segment)
    # Before that method came, only the segment itself knew its start.
    start_s = getattr(sorting._sorting_segments[segment], "_t_start", None) or 0.0
    return samples / sorting.get_sampling_frequency() + start_s


def _from_sorting(sorting: Any) -> Spikes:
    spikes = sorting.to_spike_vector()
    segments = np.arange(sorting.get_num_segments()), spikes["segment_index"].astype(np.int32)
    times_s, starts_s = np.empty(len(spikes)), set()
    for segment in segments[0].tolist():
        is_own = segments[1] == segment
        times_s[is_own] = _segment_times_s(sorting, segment, spikes["sample_index"][is_own])
        starts_s.add(float(_segment_times_s(sorting, segment, np.zeros(1, int))[0]))
    return Spikes(
        times_s,
        (np.asarray(sorting.unit_ids), spikes["unit_index"].astype(np.int32)),
        has_unit=True,
        trials=segments if len(segments[0]) > 1 else None,
        has_own_clocks=len(starts_s) == 1,
        qualities=_qualities(sorting.get_property_keys(), sorting.get_property),
    )


def _from_group(group: Any) -> Spikes:
    return replace(
        _from_trains(group.keys(), group.values()),
        observed_s=(np.array(group.time_support.start), np.array(group.time_support.end)),
        qualities=_qualities(group.metadata_columns, group.get_info),
    )


def _looks_like_two_arrays(trains: Sequence[Any]) -> bool:
    if len(trains) != 2 or np.shape(trains[0]) != np.shape(trains[1]):
        return False
    return {np.asarray(it).dtype.kind == "f" for it in trains} == {True, False}


def from_object(spikes: Any) -> Spikes:
    if is_a(spikes, "pynapple", "TsGroup"):
        return _from_group(spikes)
    if is_a(spikes, "spikeinterface", "BaseSorting"):
        return _from_sorting(spikes)
    if is_a(spikes, "brian2", "SpikeMonitor"):
        if not spikes.record:
            raise Error("This monitor kept no spikes. Make it with record=True.")
        return from_arrays(spikes.t, spikes.i[:], None)
    if is_a(spikes, "neo", "Segment"):
        spikes = spikes.spiketrains
    if is_a(spikes, "pandas", "Series"):
        spikes = dict(spikes.items())
    if not isinstance(spikes, Iterable):
        raise Error(
            f"A {type(spikes).__name__} holds no spikes that firstsight knows. "
            "Give a path, two arrays, or a list or dict of trains."
        )
    trains = list(spikes.values() if isinstance(spikes, Mapping) else spikes)
    are_neo = bool(trains) and all(is_a(train, "neo", "SpikeTrain") for train in trains)
    if isinstance(spikes, Mapping):
        named = _from_trains(spikes.keys(), trains)
        return _with_neo_spans(named, trains) if are_neo else named
    if are_neo:
        return _from_neo(trains)
    if _looks_like_two_arrays(trains):
        if _has_time_unit(trains[0]) != _has_time_unit(trains[1]):
            return from_arrays(trains[0], trains[1], None)
        raise Error(
            "These may be two trains, or times and neurons. "
            "Give times and neurons as two arguments, or the trains as a dict."
        )
    return _from_trains(range(len(trains)), trains)
