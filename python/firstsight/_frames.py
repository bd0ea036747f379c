"""A pandas table as plain columns."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from ._command import Error
from ._ids import Array, text_of
from ._sources import are_times, is_a, seconds

_OBSERVED = "obs_intervals"
_UNITS = re.compile(
    r"(neuron|unit|cell|cluster|sender|node|roi)s?[ _]?(id|name|index|number)?s?|[gnu]?ids?"
)


def is_table(spikes: Any) -> bool:
    """A Series is one if its index says more than which train is whose."""
    if not is_a(spikes, "pandas", "Series"):
        return is_a(spikes, "pandas", "DataFrame")
    return not are_times(spikes) and (spikes.index.nlevels > 1 or not spikes.index.is_unique)


def _lists(table: Any) -> list[Any]:
    return [name for name, it in table.items() if len(it) and np.ndim(it.iloc[0]) > 0]


def names_units(name: object) -> bool:
    return _UNITS.fullmatch(str(name).lower()) is not None


def has_trains(table: Any) -> bool:
    return bool(_lists(table))


def with_named_index(table: Any) -> Any:
    is_named = any(name is not None and name not in table.columns for name in table.index.names)
    return table.reset_index() if is_named else table


def with_index_as_ids(table: Any) -> tuple[Any, str]:
    """Also gives the new column's name."""
    name = "neuron" if "neuron" not in table.columns else "row_id"
    return table.assign(**{name: table.index.to_numpy()}), name


def has_own_index(table: Any) -> bool:
    """Whether its rows have names, and not just their places."""
    index = table.index
    return bool(index.nlevels == 1 and index.is_unique and list(index) != list(range(len(table))))


def observed_s(table: Any) -> tuple[Array, Array] | None:
    if _OBSERVED not in _lists(table):
        return None
    try:
        spans = np.concatenate([seconds(it)[0].reshape(-1, 2) for it in table[_OBSERVED]])
    except ValueError as error:
        raise Error(f"`{_OBSERVED}` are not pairs of start and end. Drop the column.") from error
    return spans[:, 0], spans[:, 1]


def with_a_row_for_each_time(table: Any, time_column: object, id_column: object) -> Any:
    """A column of trains is spread over rows."""
    lists = [name for name in _lists(table) if name != id_column]
    named = (
        [name for name in lists if name == time_column]
        or [name for name in lists if str(name).lower() in ("spike_times", "times")]
        or [name for name in lists if name != _OBSERVED]
    )
    if len(named) > 1:
        raise Error(f"Several columns hold lists: {named}. Name one with time_column.")
    if not named:
        return table
    trains = [seconds(train)[0].ravel() for train in table[named[0]]]
    rows = np.repeat(np.arange(len(table)), [len(train) for train in trains])
    return table.drop(columns=lists).iloc[rows].assign(**{str(named[0]): np.concatenate(trains)})


def as_arrays(columns: Mapping[str, Any]) -> dict[str, Array]:
    arrays = {}
    for name, column in columns.items():
        if column.dtype.kind == "m":
            arrays[f"{name} (s)"] = seconds(column.to_numpy())[0]
        elif column.dtype.kind in "iuf":
            is_whole = not column.isna().any() and column.dtype.kind != "f"
            whole = np.uint64 if column.dtype.kind == "u" else np.int64
            arrays[name] = np.array(column.astype(whole if is_whole else float))
        else:
            places, distinct = column.factorize()
            arrays[name] = np.array([*map(text_of, distinct), ""])[places]
    return arrays
