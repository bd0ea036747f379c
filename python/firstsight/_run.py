"""One simulation."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ._axes import GREY, axes_or_new, colour, legend_above
from ._command import call, flags, overrides, scratch
from ._ids import Ids
from ._input import Input, is_path
from ._table import Table, read_csv, whole_numbers, words

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, eq=False, repr=False)
class Run:
    """The tables of `firstsight run --out`, and the scores of each epoch."""

    seed: int
    input_spikes: int
    events: Table
    latencies: Table
    weights: Table
    epochs: Table

    def to_pandas(self) -> Any:
        """The events."""
        return self.events.to_pandas()

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """When each neuron was built, spiked, and was cancelled or pruned."""
        ax = axes_or_new(ax)
        styles = [("spike", ".", colour(2)), ("construct", "^", colour(1))]
        styles += [("cancel", "1", GREY), ("prune", "x", GREY)]
        for event, marker, ink in styles:
            rows = self.events[self.events.event == event]
            ax.plot(rows.time_s, rows.neuron, marker, color=ink, markersize=3, label=event)
        ax.set(xlabel="Time (s)", ylabel="Neuron")
        ax.locator_params(axis="y", integer=True)
        legend_above(ax, 2)
        return ax

    def _headline(self) -> str:
        return (
            f"Run of seed {self.seed}: {self.input_spikes} input spikes, {len(self.events)} events"
        )

    def __repr__(self) -> str:
        return f"{self._headline()}\n{self.epochs!r}"

    def _repr_html_(self) -> str:
        return f"<p>{self._headline()}</p>{self.epochs._repr_html_()}"


def is_preset(value: Any) -> bool:
    """A preset's file, or a bare word that names no file."""
    if not is_path(value):
        return False
    path = Path(value)
    is_word = isinstance(value, str) and value == path.stem and not path.exists()
    return is_word or path.suffix.lower() == ".ron"


def set_up(
    spikes: Any, neurons: Any, trials: Any, reading: Mapping[str, Any], preset: Any
) -> tuple[Input | None, list[str]]:
    """The input, and the flag for the preset, which may stand in the place of the spikes."""
    if preset is None and is_preset(spikes):
        preset, spikes, neurons = spikes, neurons, None
    if spikes is None and (reading or trials is not None):
        raise TypeError(f"there are no spikes for {', '.join(reading) or 'trials'} to apply to")
    source = None if spikes is None else Input(spikes, neurons, trials, reading)
    return source, flags({"preset": preset})


def run(
    spikes: Any = None,
    neurons: Any = None,
    trials: Any = None,
    *,
    preset: "str | os.PathLike[str] | None" = None,
    seed: int | None = None,
    until_s: float | None = None,
    set: Mapping[str, Any] | None = None,
    labels: "str | os.PathLike[str] | None" = None,
    progress: bool = True,
    **reading: Any,
) -> Run:
    """Runs a preset, as in `run("dense")`, or plays spikes to the network of `preset`.

    `set` overrides parameters by their keys. The other arguments are those of `discover`.
    """
    source, arguments = set_up(spikes, neurons, trials, reading, preset)
    arguments += flags({"seed": seed, "until": until_s, "labels": labels})
    arguments += overrides(set)
    inputs, trials = (source.neurons, source.trials) if source else (Ids(), Ids())
    with scratch() as folder:
        if source:
            arguments = [*arguments, f"--input={source.file(folder)}", *source.flags]
        facts = call(["run", *arguments, f"--out={folder / 'out'}"], folder, progress)
        events, latencies, weights = (
            read_csv(
                folder / "out" / f"{name}.csv",
                event=words,
                pattern=words,
                neuron=whole_numbers,
                spike=whole_numbers,
                input=inputs.restore,
                trial=trials.restore,
            )
            for name in ("events", "latencies", "weights")
        )
    epochs = facts["epochs"]
    scores = {name: np.array([it[name] for it in epochs]) for name in (epochs[0] if epochs else [])}
    return Run(facts["seed"], facts["input_spikes"], events, latencies, weights, Table(scores))
