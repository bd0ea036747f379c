"""How spikes are read."""

import html
from dataclasses import dataclass, field
from typing import Any

from ._command import call, scratch
from ._ids import Array
from ._input import Input


@dataclass(frozen=True, eq=False)
class Reading:
    """`details` is all that `firstsight inspect --json` gives."""

    format: str
    spikes: int
    neurons: int
    trials: int
    first_s: float
    last_s: float
    observed_s: float
    ids: Array = field(repr=False)
    details: dict[str, Any] = field(repr=False)

    def to_pandas(self) -> Any:
        import pandas

        return pandas.Series(self.details)

    def _repr_html_(self) -> str:
        return (
            f"<p>{self.spikes} spikes of {self.neurons} neurons, from {self.first_s:g} to "
            f"{self.last_s:g} s ({html.escape(self.format)}). Observed: {self.observed_s:g} s. "
            f"Trials: {self.trials}.</p>"
        )


def inspect(spikes: Any, neurons: Any = None, trials: Any = None, **reading: Any) -> Reading:
    """Says how the spikes are read. The arguments are those of `discover`."""
    source = Input(spikes, neurons, trials, reading)
    with scratch() as folder:
        details = call(["inspect", source.file(folder), *source.flags], folder, False)
    names = ["format", "spikes", "neurons", "trials", "first_s", "last_s", "observed_s"]
    facts = {name: details[name] for name in names}
    return Reading(**facts, ids=source.neurons.restore(details["ids"]), details=details)
