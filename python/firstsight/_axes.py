"""What the plots share."""

from typing import TYPE_CHECKING

from ._command import Error

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# The window's, whose patterns take them from the far end.
_COLOURS = ["#E69F00", "#3A9FDB", "#009E73", "#CC79A7", "#D55E00", "#005A9C", "#A89B00", "#7B4FC9"]
GREY = "#69717E"


def colour(pattern: int) -> str:
    return _COLOURS[-pattern % len(_COLOURS)]


def axes_or_new(ax: "Axes | None") -> "Axes":
    if ax is not None:
        return ax
    try:
        from matplotlib import pyplot
    except ImportError as error:
        raise Error("Plots need matplotlib. Run `pip install matplotlib`.") from error
    return pyplot.subplots(figsize=(10, 4.5), layout="constrained")[1]


def legend_above(ax: "Axes", marker_scale: float = 1) -> None:
    ax.legend(
        loc="lower left", bbox_to_anchor=(0, 1), ncol=8, frameon=False, markerscale=marker_scale
    )
