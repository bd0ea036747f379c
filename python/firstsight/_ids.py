"""Ids cross to the command as text, and come back as the objects that they were."""

import hashlib
import re
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._command import Error

Array = NDArray[Any]

_WHOLE = re.compile(r"0|-?[1-9][0-9]{0,17}")
# What the command gives back letter for letter.
_NUMBER = rf"{_WHOLE.pattern}|0[0-9]{{1,15}}|-?(0|[1-9][0-9]{{0,6}})\.[0-9]{{0,6}}[1-9]"
_PLAIN = re.compile(rf"{_NUMBER}|[^\W\d][\w.:/# -]{{0,50}}(?<! )")
_MISSING = {"nan", "na", "n/a", "null", "none", "inf", "infinity"}
_MAX_TABLE = 1 << 22


def as_array(values: Iterable[Any]) -> Array:
    """Keeps each value as it is, also where their types differ."""
    values = list(values)
    kinds = {type(value) for value in values}
    if len(kinds) == 1 and np.isscalar(values[0]):
        return np.array(values)
    array = np.empty(len(values), object)
    for place, value in enumerate(values):
        array[place] = value
    return array


def factorise(values: Array, what: str) -> tuple[Array, Array]:
    """The distinct values, and each value's place among them."""
    kind = values.dtype.kind
    if kind in "iu" and len(values) and int(values.max()) - int(values.min()) < _MAX_TABLE:
        wide = values.astype(np.int64 if kind == "i" else np.uint64, copy=False)
        above = (wide - wide.min()).astype(np.intp, copy=False)
        is_used = np.bincount(above) > 0
        distinct = (np.flatnonzero(is_used).astype(wide.dtype) + wide.min()).astype(values.dtype)
        return distinct, (np.cumsum(is_used, dtype=np.int32) - 1)[above]
    if kind == "O":
        seen: dict[Any, int] = {}
        places = np.fromiter((seen.setdefault(it, len(seen)) for it in values), np.int32)
        distinct = as_array(seen)
    else:
        distinct = np.unique(values)
        places = np.searchsorted(distinct, values).astype(np.int32)
    if any(it is None or (it == it) is not True for it in distinct.tolist()):
        raise Error(f"Some of the {what} are missing or NaN. Leave those spikes out.")
    return distinct, places


def text_of(value: Any) -> str:
    if isinstance(value, float | np.floating) and float(value).is_integer():
        return str(int(value))
    return value.decode(errors="replace") if isinstance(value, bytes) else str(value)


class Ids:
    """With no values, whole numbers become `int` and the rest stay text."""

    def __init__(self, values: Array | None = None, are_written: bool = False) -> None:
        """`are_written` if the command reads the values themselves, and not `texts`."""
        self.values = values
        self.texts = [] if values is None else [text_of(value) for value in values]
        self._places: dict[str, int] = {}
        for place, text in enumerate(self.texts):
            is_plain = _PLAIN.fullmatch(text) and text.lower() not in _MISSING
            if are_written:
                text = text.strip()
            elif not is_plain or text in self._places:
                # The same in every recording, so that detectors find their inputs.
                mark = hashlib.sha256(text.encode(errors="replace") + bytes(text in self._places))
                text = f"id {re.sub(r'[^0-9A-Za-z.-]+', '_', text)[:40]} #{mark.hexdigest()[:8]}"
            self.texts[place], self._places[text] = text, place

    def text(self, value: Any) -> str:
        values = [] if self.values is None else self.values.tolist()
        return self.texts[values.index(value)] if value in values else text_of(value)

    def restore(self, texts: Iterable[str]) -> Array:
        texts = list(texts)
        if self.values is None:
            are_whole = all(_WHOLE.fullmatch(text) for text in set(texts))
            return np.array(texts, str).astype(np.int64) if are_whole else np.array(texts, str)
        if all(text in self._places for text in texts):
            return self.values[[self._places[text] for text in texts]]
        known = self._places
        return as_array(self.values[known[it]] if it in known else it or None for it in texts)
