"""The search for patterns, and what it finds."""

import json
import os
import subprocess
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from . import _detections
from ._axes import axes_or_new
from ._command import call, flags, scratch
from ._ids import Array
from ._input import Input
from ._table import Table
from ._window import open_window

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, eq=False, repr=False)
class Pattern(_detections.Shape):
    """One that the search has found."""

    chance_score: float
    p_value: float
    label: dict[str, Any] | None
    replay_chance_share: float | None = None
    piece_of: int | None = None

    @property
    def is_replay(self) -> Array:
        """For each occurrence, whether it runs backwards, or several times as fast as usual."""
        return _detections.is_replay(self.speeds)

    def __repr__(self) -> str:
        replays = int(self.is_replay.sum())
        times = f"{len(self.starts_s) - replays} times"
        times += f" and {replays} replays" if replays else ""
        piece = f", a piece of pattern {self.piece_of}" if self.piece_of else ""
        return f"{self._heading()}, {times}, p ≤ {self.p_value:.2g}{piece}"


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

    def portable(self) -> bytes:
        """With the members' ids, which findings pickled by an earlier release lack."""
        if "learned" in json.loads(self.saved):
            return self.saved
        with scratch() as folder:
            arguments = ["discover", *self.arguments(folder), f"--tables={folder / 'out'}"]
            call(arguments, folder, progress=False, is_quiet=True)
            return (folder / "out" / "findings.json").read_bytes()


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
        search = self._search
        texts = search.member_texts, search.trial_texts
        _detections.plot(ax, search.source, self.patterns, self.detections, *texts, span_s)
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
        """When each pattern comes in another recording of the same neurons, by the learner."""
        other = Input(spikes, neurons, trials, reading)
        return _detections.detect("findings.json", self._search.portable(), other, progress)

    def _summary(self) -> Table:
        more: dict[str, list[Any]] = {
            "occurrences": [(~it.is_replay).sum() for it in self.patterns],
            "p_value": [float(f"{it.p_value:.2g}") for it in self.patterns],
        }
        if any(it.is_replay.any() for it in self.patterns):
            more["replays"] = [it.is_replay.sum() for it in self.patterns]
        if any(it.piece_of for it in self.patterns):
            more["piece_of"] = [str(it.piece_of or "") for it in self.patterns]
        return _detections.summary(self.patterns, more)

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
    slack_s: float | None = None,
    progress: bool = True,
    **reading: Any,
) -> Findings:
    """Finds the patterns that repeat more than they would by chance.

    If `spikes` is an array of times, in seconds or with a unit, `neurons` and `trials` give each
    spike's. With any other spikes, `neurons` lists those to keep. `labels` is a file of known
    occurrences, which the search never sees, and `slack_s` how far outside one a detection counts.
    `reading` takes the command's reading flags, such as `time_unit="ms"`,
    `exclude=[3, 7]` or `from_s=60`.
    """
    source, known = (
        Input(spikes, neurons, trials, reading),
        flags({"labels": labels and Path(labels)}),
    )
    bounds = {"max-patterns": max_patterns, "min-length": min_length_s, "max-length": max_length_s}
    with scratch() as folder:
        out, options = (
            folder / "out",
            [*source.flags, *known, *flags({"seed": seed, "slack": slack_s} | bounds)],
        )
        facts = call(
            ["discover", source.file(folder), *options, f"--tables={out}"], folder, progress
        )
        texts = [pattern["members"] for pattern in facts["patterns"]]
        detections, members, trial_texts = _detections.read_tables(out, source, texts)
        search = _Search(source, known, (out / "findings.json").read_bytes(), texts, trial_texts)

    def pattern(it: dict[str, Any]) -> Pattern:
        names = "chance_score", "p_value", "replay_chance_share", "piece_of"
        own = {name: it[name] for name in names}
        return Pattern(**_detections.fields_of(it, members, detections), **own)

    return Findings(
        list(map(pattern, facts["patterns"])), detections, members, facts["warnings"], search
    )
