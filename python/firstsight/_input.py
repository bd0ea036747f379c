"""Hands spikes to the command: as the user's own file, or as one that is written for it."""

import os
import zipfile
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from . import _frames, _sources
from ._command import Error, call, flags, scratch, warn
from ._ids import Array, Ids, as_array, text_of

_FLAGS = {"sample_rate_hz": "sample-rate", "from_s": "from", "to_s": "to"} | {
    name: name.replace("_", "-")
    for name in (
        "time_unit time_column id_column population_column trial_column variable layout "
        "separator encoding quality exclude keep_noise single_file axes activity_above "
        "label_column uncorrected"
    ).split()
}
_CHOICES = {"from", "to", "neurons", "exclude", "quality"}
_HEAD_ROWS = 5000


def is_path(value: object) -> bool:
    return isinstance(value, str | os.PathLike)


class Input:
    """Spikes, how to read them, and how to turn the command's ids back into the user's."""

    def __init__(self, spikes: Any, neurons: Any, trials: Any, reading: Mapping[str, Any]) -> None:
        for name in reading.keys() - _FLAGS.keys():
            raise TypeError(f"unknown option {name!r}; spikes are read with {', '.join(_FLAGS)}")
        self.neurons, self.trials = Ids(), Ids()
        self._path: str | None = None
        self._text: str | None = None
        self._arrays: dict[str, Array] = {}
        options = {_FLAGS[name]: value for name, value in reading.items()}
        if not is_path(spikes) and _sources.are_times(spikes):
            self._take(_sources.from_arrays(spikes, neurons, trials), options)
        elif trials is not None:
            raise Error("`trials` goes with two arrays. For a table or a file, give trial_column.")
        else:
            options["neurons"] = neurons
            if is_path(spikes):
                self._path = os.path.abspath(os.path.expanduser(spikes))
            elif _frames.is_table(spikes):
                self._take_table(spikes, options)
            elif isinstance(spikes, np.ndarray) and spikes.dtype != object:
                self._arrays = {"spikes": spikes.copy()}
            else:
                self._take(_sources.from_object(spikes), options)
        self.flags = self._flags_of(options)

    def _flags_of(self, options: Mapping[str, Any]) -> list[str]:
        def word(name: str, value: Any) -> Any:
            if isinstance(value, str) or not isinstance(value, Iterable):
                return value
            text = self.neurons.text if name in ("neurons", "exclude") else text_of
            return ",".join(map(text, value))

        return flags({name: word(name, value) for name, value in options.items()})

    def _take(self, spikes: _sources.Spikes, options: Mapping[str, Any]) -> None:
        if len(spikes.times_s) and np.isnan(spikes.times_s).all():
            raise Error("Every spike time is NaN. Give the times in seconds.")
        if len(spikes.times_s) == 0:
            raise Error("There are no spikes. Give at least one.")
        self.neurons = Ids(spikes.neurons[0])
        arrays = self._arrays = {"firstsight_times_s": spikes.times_s}
        arrays.update(neurons=np.array(self.neurons.texts), neuron_places=spikes.neurons[1])
        if spikes.trials:
            self.trials = Ids(spikes.trials[0])
            arrays.update(trials=np.array(self.trials.texts), trial_places=spikes.trials[1])
        if spikes.observed_s:
            arrays["observed_starts_s"], arrays["observed_ends_s"] = spikes.observed_s
        # An object's units are the user's own choice, so its noise stays unless they choose again.
        if spikes.qualities and options.get("quality") is not None:
            arrays["qualities"] = np.array([text_of(it) for it in spikes.qualities])
        arrays.update(
            {it: np.ones(1) for it in ("has_unit", "has_own_clocks") if getattr(spikes, it)}
        )

    def _take_table(self, given: Any, options: dict[str, Any]) -> None:
        given = given if hasattr(given, "columns") else given.to_frame("spike_times")
        table = _frames.with_named_index(given)
        is_one_id = given.index.nlevels == 1 or table is given
        has_choice = options.get("id-column") is None and is_one_id
        if not (has_choice and _frames.has_trains(table)):
            self._take_columns(table, options)
        elif _frames.names_units(given.index.name) and table is not given:
            options["id-column"] = given.index.name
            self._take_columns(table, options)
        elif not self._take_by_id_column(table, _frames.has_own_index(given), options):
            table, options["id-column"] = _frames.with_index_as_ids(given)
            self._take_columns(table, options)

    def _take_by_id_column(self, table: Any, has_index: bool, options: Mapping[str, Any]) -> bool:
        """Gives false if no column tells the trains apart as well as the index does."""
        try:
            roles = self._take_columns(table, options)
        except Error:
            return False
        ids, trials = roles["id_column"], roles["trial_column"]
        keys = [
            it for it in table.columns if str(it) in (ids, trials, *roles["population_columns"])
        ]
        if self._text is not None or ids not in map(str, keys):
            return False
        repeats = table.duplicated(keys).any()
        if not _frames.names_units(ids):
            return not repeats and (trials is not None or not has_index)
        if repeats:
            outcome = "so the index gives the ids" if has_index else "and are joined"
            warn(f"Several rows have one `{ids}`, {outcome}. If that is wrong, give id_column.")
        return not (repeats and has_index)

    def _take_columns(self, table: Any, options: Mapping[str, Any]) -> Any:
        """The command tells the columns apart, as it does in a file. Gives their roles."""
        self._text, observed_s = None, _frames.observed_s(table)
        table = _frames.with_a_row_for_each_time(
            table, options.get("time-column"), options.get("id-column")
        )
        columns = {str(name): column for name, column in table.items()}
        if len(columns) < table.shape[1]:
            raise Error("Two columns of the table have one name. Rename one of them.")
        self._arrays = _frames.as_arrays(columns)
        hows = {it: options[it] for it in options.keys() - _CHOICES}
        with scratch() as folder:

            def roles_in(file: str) -> Any:
                return call(["inspect", file, *self._flags_of(hows)], folder, False, True)

            try:
                roles = roles_in(
                    _write(folder, {name: it[:_HEAD_ROWS] for name, it in self._arrays.items()})
                )
            except Error:
                # Text keeps the order of the columns, which a wide table needs, and is slower.
                self._text = table.to_csv(index=False)
                roles = roles_in(self.file(folder))

        def ids(role: str) -> Ids:
            if roles[role] not in columns:
                return Ids()
            distinct = np.asarray(columns[roles[role]].dropna().unique())
            return Ids(as_array(distinct) if distinct.dtype == object else distinct, True)

        self.neurons, self.trials = ids("id_column"), ids("trial_column")
        if observed_s:
            self._arrays["observed_starts_s"], self._arrays["observed_ends_s"] = observed_s
        return roles

    def file(self, folder: Path) -> str:
        if self._text is not None:
            (folder / "spikes.csv").write_bytes(self._text.encode(errors="replace"))
            return str(folder / "spikes.csv")
        return self._path or _write(folder, self._arrays)


def _write(folder: Path, arrays: Mapping[str, Array]) -> str:
    # np.savez would take a column named `file` for its own argument.
    path = folder / "spikes.npz"
    with zipfile.ZipFile(path, "w") as archive:
        for name, array in arrays.items():
            with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
                np.save(member, array, allow_pickle=False)
    return str(path)
