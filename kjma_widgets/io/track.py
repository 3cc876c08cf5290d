"""What every format is parsed into: one sample's values on intervals, with the line that each came from."""

import math
import re
from array import array
from collections import deque
from dataclasses import dataclass, field

import numpy as np

from .source import Source, quoted

MAX_POSITION = 10**11  # Twenty times the longest chromosome known.

# Intervals are in bp, 0-based and half-open.
ROW = np.dtype([("start", np.int64), ("end", np.int64), ("value", np.float64), ("line", np.int64)])

_MISSING = {"", ".", "-", "--", "?", "na", "n/a", "n.a.", "#n/a", "#na", "<na>", "nd", "null", "none", "\\n", "#div/0!"}
# R writes 100000 as 1e+05, and pandas as 100000.0.
_POSITION = re.compile(r"[0-9]{1,30}(\.0)?|[0-9](\.[0-9]+)?[eE]\+?[0-9]{1,2}")
_THOUSANDS = re.compile(r"-?[1-9][0-9]{0,2},[0-9]{3}")


@dataclass
class Track:
    """One sample: an array of `ROW` for each chromosome, in the file's order."""

    name: str
    format: str
    rows: dict[str, np.ndarray]
    notes: list[str] = field(default_factory=list)

    def error(self, row: np.void, problem: str) -> ValueError:
        return ValueError(f"{self.name}, line {row['line']}: {problem}")


class TrackBuilder:
    """Turns the fields of a text file into a `Track`, so that all formats spell numbers alike."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.notes: list[str] = []
        self._columns: dict[str, tuple[array[int], array[float]]] = {}
        self._recent: deque[str] = deque(maxlen=50)
        self._points = False
        self._commas: tuple[int, str] | None = None
        self._commas_are_decimal = False

    def position(self, text: str, line: int) -> int:
        if len(text) < 12 and text.isascii() and text.isdigit():
            return int(text)
        if not _POSITION.fullmatch(text) or not float(text).is_integer():
            raise self.source.error(
                line, f"expected a whole number of base pairs, found {quoted(text)}. Write plain digits, as in 12500."
            )
        return int(float(text))

    def add(self, chromosome: str, start: int, end: int, value: str, line: int) -> None:
        if not 0 <= start <= end <= MAX_POSITION:
            problem = "ends before it starts" if end < start else "lies beyond any chromosome"
            raise self.source.error(line, f"the interval {start:,} to {end:,} {problem}. Correct or remove the line.")
        if chromosome not in self._columns:
            if not chromosome.isprintable() or "\ufffd" in chromosome:
                raise self.source.error(line, f"{quoted(chromosome)} is no chromosome name. Save the file as UTF-8.")
            self._columns[chromosome] = array("q"), array("d")
        places, values = self._columns[chromosome]
        places.extend((start, end, line))
        values.append(self._value(value, line))
        self._recent.append(value)

    def _value(self, text: str, line: int) -> float:
        try:
            number = float(text.replace("_", "!"))  # Python alone reads 1_0 as ten.
            self._points = self._points or "." in text
            return number
        except ValueError:
            if text.lower() in _MISSING:
                return math.nan
        try:
            number = float(text.replace("_", "!").replace("−", "-").replace(",", "."))
        except ValueError:
            raise self.source.error(
                line, f"expected a number for the value, found {quoted(text)}. Correct it, or write NA for no value."
            ) from None
        if "," in text:
            self._commas = self._commas or (line, text)
            self._commas_are_decimal |= not _THOUSANDS.fullmatch(text)
        return number

    def finish(self, format: str, line: int, text: str) -> Track:
        """The track, given the number and raw text of the last line parsed."""
        if not self._columns:
            raise self.source.error(line, "the file ends before any values. Is it cut short?")
        if not text.endswith("\n"):
            self._check_last_value(line)
        if self._commas and (self._points or not self._commas_are_decimal):
            raise self.source.error(
                self._commas[0],
                f"the comma in {quoted(self._commas[1])} could mark decimals or thousands. "
                "Write every value with a decimal point and no comma.",
            )
        track = Track(self.source.name, format, {}, self.notes)
        infinite = 0
        for chromosome, (places, values) in self._columns.items():
            rows = track.rows[chromosome] = np.empty(len(values), ROW)
            rows["start"], rows["end"], rows["line"] = np.reshape(places, (-1, 3)).T
            rows["value"] = np.where(np.isinf(values), np.nan, values)
            infinite += np.isinf(values).sum()
        if infinite:
            track.notes.append(f"{track.name} holds {infinite:,} infinite value(s), taken as missing.")
        return track

    def _check_last_value(self, line: int) -> None:
        """A cut inside the last number leaves a valid one. Only its length gives it away."""
        *before, last = self._recent
        numbers = [value for value in before if value[-1:].isdigit()]
        decimals = {len(value.partition(".")[2]) for value in numbers}
        # Only a writer that keeps trailing zeros would never give a shorter number.
        padded = len(numbers) >= 3 and len(decimals) == 1 and any(value[-1] == "0" for value in numbers)
        short = last[:1] in "-0123456789" and len(last.partition(".")[2]) < max(decimals, default=0)
        if last in ("", "-") or (padded and short):
            raise self.source.error(
                line,
                f"the file stops in the middle of a value, at {quoted(last)}. Is it cut short? "
                "If it is whole, end its last line with a line break.",
            )
        if short:
            self.notes.append(f"{self.source.name} ends in {quoted(last)} with no line break. Is it cut short?")


def with_empty_cell(fields: list[str], text: str, count: int) -> list[str]:
    """The fields of a row, with the empty last cell that splitting on white space loses."""
    return [*fields, ""] if len(fields) == count - 1 and text.rstrip("\n ").endswith("\t") else fields
