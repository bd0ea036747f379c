"""Named columns of NumPy arrays."""

import csv
import html
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from ._ids import Array

_SHOWN_ROWS = 12


class Table:
    """`table["time_s"]` and `table.time_s` are a column. A mask or a slice gives some rows."""

    def __init__(self, columns: Mapping[str, Array]) -> None:
        self.columns = dict(columns)

    def __len__(self) -> int:
        return len(next(iter(self.columns.values()), ()))

    def __getitem__(self, key: str | slice | Array) -> Any:
        if isinstance(key, str):
            return self.columns[key]
        if isinstance(key, int):
            raise TypeError("a table is indexed by a column's name, a mask or a slice")
        return Table({name: column[key] for name, column in self.columns.items()})

    def __getattr__(self, name: str) -> Array:
        if name == "columns" or name not in self.columns:
            raise AttributeError(name)
        return self.columns[name]

    def to_pandas(self) -> Any:
        import pandas

        return pandas.DataFrame(self.columns)

    def _cells(self) -> list[list[str]]:
        def text(value: Any) -> str:
            return (
                f"{value:.7g}" if isinstance(value, float) else "" if value is None else str(value)
            )

        rows = zip(*(column[:_SHOWN_ROWS] for column in self.columns.values()), strict=True)
        return [list(self.columns), *([text(value) for value in row] for row in rows)]

    def _rest(self) -> str:
        return f"… {len(self)} rows in all" if len(self) > _SHOWN_ROWS else ""

    def __repr__(self) -> str:
        cells = self._cells()
        widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
        lines = ["  ".join(map(str.rjust, row, widths)) for row in cells]
        return "\n".join([*lines, self._rest()]).rstrip("\n")

    def _repr_html_(self) -> str:
        def line(tag: str, row: list[str]) -> str:
            return "<tr>" + "".join(f"<{tag}>{html.escape(it)}</{tag}>" for it in row) + "</tr>"

        head, *rows = self._cells()
        body = "".join(line("td", row) for row in rows)
        return f"<table>{line('th', head)}{body}</table>{self._rest()}"


def numbers(texts: Iterable[str]) -> Array:
    return np.array([float(text or "nan") for text in texts], float)


def whole_numbers(texts: Iterable[str]) -> Array:
    return np.array([int(text) for text in texts], np.int64)


def words(texts: Iterable[str]) -> Array:
    return np.array(list(texts), str)


def read_csv(path: Path, **kinds: Callable[[Iterable[str]], Array]) -> Table:
    """Each column is made by the function of its name, or else holds numbers."""
    with path.open(encoding="utf-8", newline="") as file:
        header, *rows = csv.reader(file)

    def column(place: int) -> Iterable[str]:
        # The command puts an apostrophe before what a spreadsheet would run.
        cells = (row[place] for row in rows)
        return (it[1:] if it[:1] == "'" and it[1:2] in tuple("=+-@\t\r") else it for it in cells)

    return Table({name: kinds.get(name, numbers)(column(at)) for at, name in enumerate(header)})
