"""What the search and the learner both give: detections, members, and a plot of them."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from . import _raster
from ._command import call, scratch
from ._ids import Array, Ids
from ._input import Input
from ._table import Table, read_csv, whole_numbers, words

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# As in the search: between the fastest run and the slowest replay that are looked for.
REPLAY_SPEED = 2.7


@dataclass(frozen=True, eq=False, repr=False)
class Shape:
    """Forwards, member `m` fires in occurrence `o` at `starts_s[o] + offsets_s[m] / speeds[o]`."""

    number: int
    kind: str
    members: Array
    offsets_s: Array
    starts_s: Array
    speeds: Array
    length_s: float
    score: float
    name: str | None = field(default=None, kw_only=True)
    origin: str = field(default="search", kw_only=True)

    def to_pandas(self) -> Any:
        """The members and their offsets."""
        return Table({"neuron": self.members, "offset_s": self.offsets_s}).to_pandas()

    def _heading(self) -> str:
        title = f"Pattern {self.number}" + (f" ({self.name})" if self.name else "")
        return f"{title}: {self.kind} of {len(self.members)} neurons, {self.length_s:.3g} s"


def _read(path: Path) -> Table:
    texts = dict.fromkeys(["trial", "neuron", "name", "curation"], words)
    return read_csv(path, pattern=whole_numbers, **texts)


def read_tables(
    out: Path, source: Input, member_texts: Iterable[Iterable[str]]
) -> tuple[Table, Table, Array]:
    """The detections and members with the user's ids, and the command's text for each trial."""
    detections = _read(out / "detections.csv")
    members = _read(out / "members.csv")
    trial_texts = detections.trial
    members.columns["neuron"] = source.neurons.restore(it for own in member_texts for it in own)
    detections.columns["trial"] = restore_trials(source.trials, trial_texts)
    return detections, members, trial_texts


def restore_trials(ids: Ids, texts: Array) -> Array:
    return ids.restore(texts.tolist()) if (texts != "").any() else np.full(len(texts), None)


def fields_of(facts: Mapping[str, Any], members: Table, detections: Table) -> dict[str, Any]:
    """Those of a `Shape`, and its label, from a pattern's JSON."""
    own, seen = (table[table.pattern == facts["pattern"]] for table in (members, detections))
    names = "kind", "length_s", "score", "name", "origin", "label"
    arrays = {"members": own.neuron, "offsets_s": own.offset_s, "starts_s": seen.start_s}
    return (
        {it: facts.get(it) for it in names}
        | arrays
        | {"number": facts["pattern"], "speeds": seen.speed, "kind": facts["kind"] or "pattern"}
    )


def is_replay(speeds: Array) -> Array:
    return (speeds < 0) | (speeds >= REPLAY_SPEED)


def summary(patterns: Sequence[Shape], more: Mapping[str, Iterable[Any]]) -> Table:
    columns = {
        "pattern": (it.number for it in patterns),
        "kind": (it.kind for it in patterns),
        "members": (len(it.members) for it in patterns),
        "length_s": (float(f"{it.length_s:.3g}") for it in patterns),
        "occurrences": (len(it.starts_s) for it in patterns),
        **more,
    }
    return Table({name: np.array(list(values)) for name, values in columns.items()})


def detect(name: str, saved: bytes, other: Input, progress: bool) -> Table:
    """Has the learner hold the patterns that a file of this name saved, and listen to `other`."""
    with scratch() as folder:
        (start := folder / name).write_bytes(saved)
        options = [f"--start-from={start}", "--hold", f"--out={folder / 'out'}"]
        call(["learn", other.file(folder), *other.flags, *options], folder, progress)
        seen = _read(folder / "out" / "detections.csv")
    columns = {"time_s": seen.time_s, "pattern": seen.pattern}
    if (seen.trial != "").any() or other.trials.values is not None:
        columns["trial"] = other.trials.restore(seen.trial.tolist())
    return Table(columns | {"start_s": seen.start_s, "speed": seen.speed})


def plot(
    ax: "Axes",
    source: Input,
    patterns: Sequence[Shape],
    detections: Table,
    member_texts: Sequence[Sequence[str]],
    trial_texts: Array,
    span_s: tuple[float, float] | None,
) -> None:
    with scratch() as folder:
        path = folder / "read.csv"
        arguments = ["inspect", source.file(folder), *source.flags, f"--spikes={path}"]
        call(arguments, folder, progress=False, is_quiet=True)
        spikes = read_csv(path, neuron=words, trial=words)
    starts_s = detections.start_s
    if "trial" in spikes.columns:
        zeros_s = dict(zip(spikes.trial, spikes.time_s - spikes.trial_time_s, strict=True))
        starts_s = starts_s + [zeros_s[it] if it else 0 for it in trial_texts]
    spans_s, replays_s = [], []
    for pattern in patterns:
        own_s = starts_s[detections.pattern == pattern.number]
        all_s = np.column_stack([own_s, own_s + pattern.length_s / abs(pattern.speeds)])
        spans_s.append(all_s[~is_replay(pattern.speeds)])
        replays_s.append(all_s[is_replay(pattern.speeds)].mean(axis=1))
    span_s = span_s or _raster.telling_span_s(spans_s)
    numbers = [it.number for it in patterns]
    _raster.draw(ax, spikes, numbers, member_texts, spans_s, replays_s, span_s)
