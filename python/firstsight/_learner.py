"""One pass over the spikes in time order, and what it learns."""

import csv
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from . import _detections
from ._axes import axes_or_new
from ._command import Error, call, flags, overrides, scratch
from ._findings import Findings
from ._ids import Array
from ._input import Input, is_path
from ._table import Table, read_csv, whole_numbers

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_NOTHING = "No pattern was confirmed"


@dataclass(frozen=True, eq=False, repr=False)
class LearnedPattern(_detections.Shape):
    """The two times are None for one that came with `start_from`."""

    first_sight_s: float | None
    confirmed_s: float | None
    label: dict[str, Any] | None
    origin: str = field(default="repeat", kw_only=True)
    confirmed: bool = field(default=True, kw_only=True)

    def __repr__(self) -> str:
        since = "" if self.confirmed_s is None else f", confirmed at {self.confirmed_s:.1f} s"
        since = since if self.confirmed else ", not confirmed"
        return f"{self._heading()}, {len(self.starts_s)} times{since}"


@dataclass(frozen=True, eq=False, repr=False)
class Learner:
    """The patterns as they were confirmed, and the tables of `firstsight learn --out`."""

    patterns: list[LearnedPattern]
    detections: Table
    members: Table
    firings: Table
    warnings: list[str]
    _source: Input
    _saved: bytes
    _member_texts: list[list[str]]
    _trial_texts: Array

    def to_pandas(self) -> Any:
        """The detections."""
        return self.detections.to_pandas()

    def plot(self, ax: "Axes | None" = None, span_s: tuple[float, float] | None = None) -> "Axes":
        """The members' spikes in order, around some occurrences or in `span_s`."""
        ax = axes_or_new(ax)
        if len(self.detections) == 0:
            text = "No pattern came" if self.patterns else _NOTHING
            ax.text(0.5, 0.5, text, ha="center", transform=ax.transAxes)
            return ax
        texts = self._member_texts, self._trial_texts
        _detections.plot(ax, self._source, self.patterns, self.detections, *texts, span_s)
        return ax

    def apply(
        self,
        spikes: Any,
        neurons: Any = None,
        trials: Any = None,
        *,
        progress: bool = True,
        **reading: Any,
    ) -> Table:
        """When each pattern comes in another recording of the same neurons. It learns nothing."""
        other = Input(spikes, neurons, trials, reading)
        return _detections.detect("learner.ron", self._saved, other, progress)

    def save(self, path: "str | os.PathLike[str]") -> None:
        """Writes learner.ron, for `start_from` or the command's `--start-from`."""
        target = Path(path).expanduser()
        if target.suffix.lower() != ".ron":
            raise Error(f"{target} would not be known as a learner. End its name with .ron.")
        partial = target.with_name(f".{target.name}.{os.getpid()}.partial")
        try:
            partial.write_bytes(self._saved)
            partial.replace(target)
        except OSError as error:
            partial.unlink(missing_ok=True)
            raise Error(f"{target}: {error.strerror}. Choose another place.") from error

    def _summary(self) -> Table:
        def times_s(name: str) -> list[float]:
            values = np.array([getattr(it, name) for it in self.patterns], float)
            return list(values.round(1))

        names = "first_sight_s", "confirmed_s"
        return _detections.summary(self.patterns, {name: times_s(name) for name in names})

    def __repr__(self) -> str:
        return repr(self._summary()) if self.patterns else f"{_NOTHING}."

    def _repr_html_(self) -> str:
        return self._summary()._repr_html_() if self.patterns else f"<p>{self!r}</p>"


def learn(
    spikes: Any,
    neurons: Any = None,
    trials: Any = None,
    *,
    start_from: "Learner | Findings | str | os.PathLike[str] | None" = None,
    examples: "Iterable[tuple[float, float, object]] | str | os.PathLike[str] | None" = None,
    first: int | None = None,
    hold: bool = False,
    set: Mapping[str, Any] | None = None,
    labels: "str | os.PathLike[str] | None" = None,
    slack_s: float | None = None,
    progress: bool = True,
    **reading: Any,
) -> Learner:
    """Hears each spike once, in time order, and learns the patterns that come again.

    `examples` are `(start_s, end_s, name)` to learn from, or a file of them, and `first` takes
    only so many of each name. `start_from` gives patterns to begin with, and `hold` learns nothing
    beyond those two. `set` overrides parameters by their keys. The other arguments are those of
    `discover`.
    """
    source = Input(spikes, neurons, trials, reading)
    with scratch() as folder:
        out, start = folder / "out", start_file(start_from, folder)
        options = {"start-from": start, "hold": hold, "labels": labels and Path(labels), "out": out}
        arguments = [
            source.file(folder),
            *source.flags,
            *flags(options | {"slack": slack_s}),
            *flags({"examples": _examples_file(examples, folder), "first": first}),
            *overrides(set),
        ]
        facts = call(["learn", *arguments], folder, progress)
        texts = [pattern["members"] for pattern in facts["patterns"]]
        detections, members, trial_texts = _detections.read_tables(out, source, texts)
        firings = read_csv(out / "firings.csv", neuron=whole_numbers, trial=source.trials.restore)
        saved = (out / "learner.ron").read_bytes()

    def pattern(it: dict[str, Any]) -> LearnedPattern:
        own = {name: it[name] for name in ("first_sight_s", "confirmed_s", "confirmed")}
        return LearnedPattern(**_detections.fields_of(it, members, detections), **own)

    tables = detections, members, firings
    patterns = list(map(pattern, facts["patterns"]))
    return Learner(patterns, *tables, facts["warnings"], source, saved, texts, trial_texts)


def _examples_file(examples: Any, folder: Path) -> Path | None:
    if examples is None or is_path(examples):
        return examples and Path(examples).expanduser()
    try:
        rows = [(f"{float(start):.9f}", f"{float(end):.9f}", name) for start, end, name in examples]
    except (TypeError, ValueError) as error:
        raise Error("An example is not (start_s, end_s, name). Give a list of those.") from error
    with (path := folder / "examples.csv").open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows([("start_s", "end_s", "pattern"), *rows])
    return path


def start_file(
    start: "Learner | Findings | str | os.PathLike[str] | None", folder: Path
) -> Path | None:
    if isinstance(start, Learner):
        (path := folder / "learner.ron").write_bytes(start._saved)
    elif isinstance(start, Findings):
        (path := folder / "findings.json").write_bytes(start._search.portable())
    else:
        return None if start is None else Path(start).expanduser()
    return path
