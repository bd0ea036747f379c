"""The spikes of the patterns' members, sorted so that sequences show as diagonals."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from ._axes import GREY, colour, legend_above
from ._ids import Array
from ._table import Table

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_USUAL_OCCURRENCES = 8


def telling_span_s(spans_s: Sequence[Array]) -> tuple[float, float]:
    """The shortest stretch with a few occurrences, of those with the most patterns."""
    spans = np.concatenate(spans_s)
    order = np.argsort(spans[:, 0])
    owners = np.repeat(np.arange(len(spans_s)), [len(it) for it in spans_s])[order]
    spans, count = spans[order], min(_USUAL_OCCURRENCES, len(spans))

    def merit(first: int) -> tuple[int, float]:
        return len(set(owners[first : first + count])), spans[first, 0] - spans[
            first + count - 1, 1
        ]

    first = max(range(len(spans) - count + 1), key=merit)
    start_s, end_s = spans[first, 0], spans[first : first + count, 1].max()
    return start_s - (end_s - start_s) / 30, end_s + (end_s - start_s) / 30


def draw(
    ax: "Axes",
    spikes: Table,
    numbers: Sequence[int],
    members: Sequence[Sequence[str]],
    spans_s: Sequence[Array],
    replays_s: Sequence[Array],
    span_s: tuple[float, float],
) -> None:
    """Each pattern has rows of its own, so a neuron may be there twice. Ids are the command's."""
    spikes = spikes[(spikes.time_s >= span_s[0]) & (spikes.time_s <= span_s[1])]
    first_row, middles = 0, []
    for number, ids, spans, replays in zip(numbers, members, spans_s, replays_s, strict=True):
        row_of = {name: first_row + place for place, name in enumerate(ids)}
        own = spikes[np.isin(spikes.neuron, ids)]
        rows = np.array([row_of[name] for name in own.neuron])
        is_inside = np.zeros(len(own), bool)
        shown = spans[(spans[:, 1] >= span_s[0]) & (spans[:, 0] <= span_s[1])]
        for start, end in np.searchsorted(own.time_s, shown):
            is_inside[start:end] = True
        bands = [(start_s, end_s - start_s) for start_s, end_s in shown]
        ax.broken_barh(bands, (first_row - 0.5, len(ids)), color=colour(number), alpha=0.12, lw=0)
        ax.plot(own.time_s[~is_inside], rows[~is_inside], ".", color=GREY, ms=1.5, alpha=0.6)
        label = f"pattern {number}"
        ax.plot(
            own.time_s[is_inside], rows[is_inside], ".", color=colour(number), ms=3, label=label
        )
        if len(replays):
            above = np.full(len(replays), first_row - 1)
            ax.plot(replays, above, "o", color=colour(number), mfc="none", ms=4, label="replay")
        middles.append(first_row + len(ids) / 2)
        first_row += len(ids) + 2
    ax.set(xlim=span_s, ylim=(first_row - 1, -2), xlabel="Time (s)", ylabel="Members of pattern")
    ax.set_yticks(middles, [str(number) for number in numbers])
    legend_above(ax, 3)
