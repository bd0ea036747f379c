"""A pandas table as plain columns."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ._command import Error
from ._ids import Array, text_of
from ._sources import seconds


def with_a_row_for_each_time(table: Any) -> Any:
    """A named index becomes a column, and a column of trains is spread over rows."""
    if any(name is not None and name not in table.columns for name in table.index.names):
        table = table.reset_index()
    lists = [name for name, it in table.items() if len(it) and np.ndim(it.iloc[0]) > 0]
    named = [name for name in lists if str(name).lower() in ("spike_times", "times")] or lists
    if len(named) > 1:
        raise Error(f"Several columns hold lists: {named}. Keep the one of spike times.")
    if not named:
        return table
    trains = [seconds(train)[0].ravel() for train in table[named[0]]]
    rows = np.repeat(np.arange(len(table)), [len(train) for train in trains])
    others = (
        table.drop(columns=lists)
        if len(lists) < table.shape[1]
        else table[[]].assign(neuron=table.index)
    )
    return others.iloc[rows].assign(**{str(named[0]): np.concatenate(trains)})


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
