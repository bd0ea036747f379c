"""The search for patterns, and what it finds."""

import os
import subprocess
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from . import _raster
from ._axes import axes_or_new
from ._command import call, flags, scratch
from ._ids import Array, Ids
from ._input import Input
from ._run import simulate
from ._table import Table, read_csv, whole_numbers, words
from ._window import open_window

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, eq=False, repr=False)
class Pattern:
    """Forwards, member `m` fires in occurrence `o` at `starts_s[o] + offsets_s[m] / speeds[o]`."""

    number: int
    kind: str
    members: Array
    offsets_s: Array
    starts_s: Array
    speeds: Array
    length_s: float
    score: float
    chance_score: float
    p_value: float
    label: dict[str, Any] | None

    def to_pandas(self) -> Any:
        """The members and their offsets."""
        return Table({"neuron": self.members, "offset_s": self.offsets_s}).to_pandas()

    def __repr__(self) -> str:
        return (
            f"Pattern {self.number}: {self.kind} of {len(self.members)} neurons, "
            f"{self.length_s:.3g} s, {len(self.starts_s)} times, p ≤ {self.p_value:.2g}"
        )


@dataclass(frozen=True)
class _Search:
    """What it takes to go back to a search without repeating it."""

    source: Input
    labels: list[str]
    saved: bytes = field(repr=False)
    member_texts: list[list[str]]
    trial_texts: Array

    def arguments(self, folder: Path) -> list[str]:
        path = folder / "findings.json"
        path.write_bytes(self.saved)
        return [self.source.file(folder), f"--findings={path}", *self.source.flags, *self.labels]


@dataclass(frozen=True, eq=False, repr=False)
class Findings:
    """The patterns, the strongest first, and the tables of `firstsight discover --out`."""

    patterns: list[Pattern]
    detections: Table
    members: Table
    warnings: list[str]
    _search: _Search

    def to_pandas(self) -> Any:
        """The detections."""
        return self.detections.to_pandas()

    def plot(self, ax: "Axes | None" = None, span_s: tuple[float, float] | None = None) -> "Axes":
        """The members' spikes in order, around some occurrences or in `span_s`.

        Trials with clocks of their own lie one after another.
        """
        ax = axes_or_new(ax)
        if not self.patterns:
            ax.text(0.5, 0.5, "No pattern beats chance", ha="center", transform=ax.transAxes)
            return ax
        source = self._search.source
        with scratch() as folder:
            path = folder / "read.csv"
            arguments = ["inspect", source.file(folder), *source.flags, f"--spikes={path}"]
            call(arguments, folder, progress=False, is_quiet=True)
            spikes = read_csv(path, neuron=words, trial=words)
        starts_s = self.detections.start_s
        if "trial" in spikes.columns:
            zeros_s = dict(zip(spikes.trial, spikes.time_s - spikes.trial_time_s, strict=True))
            starts_s = starts_s + [zeros_s[it] if it else 0 for it in self._search.trial_texts]
        spans_s = []
        for pattern in self.patterns:
            own_s = starts_s[self.detections.pattern == pattern.number]
            spans_s.append(np.column_stack([own_s, own_s + pattern.length_s / abs(pattern.speeds)]))
        span_s = span_s or _raster.telling_span_s(spans_s)
        _raster.draw(ax, spikes, self._search.member_texts, spans_s, span_s)
        return ax

    def show(self) -> "subprocess.Popen[str]":
        """Opens the window's Patterns view on these findings, and does not wait for it to close."""
        return open_window(self._search.arguments)

    def apply(
        self,
        spikes: Any,
        neurons: Any = None,
        trials: Any = None,
        *,
        progress: bool = True,
        **reading: Any,
    ) -> Table:
        """When each pattern's detector neuron fires in another recording of the same neurons."""
        other = Input(spikes, neurons, trials, reading)
        with scratch() as folder:
            tuning = ["discover", *self._search.arguments(folder), f"--out={folder / 'out'}"]
            call(tuning, folder, progress, is_quiet=True)
            preset = f"--preset={folder / 'out' / 'detectors.ron'}"
            events = simulate(other, [preset, "--own-reading"], progress).events
        found = {
            "time_s": events.columns.get("trial_time_s", events.time_s),
            "pattern": events.neuron,
        }
        return Table(found | ({"trial": events.trial} if "trial" in events.columns else {}))

    def _summary(self) -> Table:
        def column(values: Iterable[Any]) -> Array:
            return np.array(list(values))

        patterns = self.patterns
        return Table(
            {
                "pattern": column(it.number for it in patterns),
                "kind": column(it.kind for it in patterns),
                "members": column(len(it.members) for it in patterns),
                "length_s": column(float(f"{it.length_s:.3g}") for it in patterns),
                "occurrences": column(len(it.starts_s) for it in patterns),
                "p_value": column(float(f"{it.p_value:.2g}") for it in patterns),
            }
        )

    def __repr__(self) -> str:
        return repr(self._summary()) if self.patterns else "No pattern beats chance."

    def _repr_html_(self) -> str:
        return self._summary()._repr_html_() if self.patterns else f"<p>{self!r}</p>"


def discover(
    spikes: Any,
    neurons: Any = None,
    trials: Any = None,
    *,
    seed: int | None = None,
    max_patterns: int | None = None,
    min_length_s: float | None = None,
    max_length_s: float | None = None,
    labels: "str | os.PathLike[str] | None" = None,
    progress: bool = True,
    **reading: Any,
) -> Findings:
    """Finds the patterns that repeat more than they would by chance.

    If `spikes` is an array of times, in seconds or with a unit, `neurons` and `trials` give each
    spike's. With any other spikes, `neurons` lists those to keep. `labels` is a file of known
    occurrences, which the search never sees. `reading` takes the command's reading flags, such as
    `time_unit="ms"`, `exclude=[3, 7]` or `from_s=60`.
    """
    source, known = (
        Input(spikes, neurons, trials, reading),
        flags({"labels": labels and Path(labels)}),
    )
    bounds = {"max-patterns": max_patterns, "min-length": min_length_s, "max-length": max_length_s}
    with scratch() as folder:
        out, options = folder / "out", [*source.flags, *known, *flags({"seed": seed} | bounds)]
        facts = call(
            ["discover", source.file(folder), *options, f"--tables={out}"], folder, progress
        )
        detections = read_csv(out / "detections.csv", pattern=whole_numbers, trial=words)
        members = read_csv(out / "members.csv", pattern=whole_numbers, neuron=words)
        saved = (out / "findings.json").read_bytes()
    texts = [pattern["members"] for pattern in facts["patterns"]]
    search = _Search(source, known, saved, texts, detections.trial)
    members.columns["neuron"] = source.neurons.restore(text for own in texts for text in own)
    detections.columns["trial"] = _trials(source.trials, detections.trial)

    def pattern(it: dict[str, Any]) -> Pattern:
        own, seen = (table[table.pattern == it["pattern"]] for table in (members, detections))
        arrays = own.neuron, own.offset_s, seen.start_s, seen.speed
        scores = it["length_s"], it["score"], it["chance_score"], it["p_value"]
        return Pattern(it["pattern"], it["kind"], *arrays, *scores, it.get("label"))

    return Findings(
        list(map(pattern, facts["patterns"])), detections, members, facts["warnings"], search
    )


def _trials(ids: Ids, texts: Array) -> Array:
    return ids.restore(texts.tolist()) if (texts != "").any() else np.full(len(texts), None)
