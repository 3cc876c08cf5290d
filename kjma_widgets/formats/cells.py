"""Turning columns of text into numbers and labels, so that all formats spell them alike."""

import math
import re
import unicodedata
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from .._checks import Array, Indices
from .source import quoted

_MISSING = {
    *("", ".", "-", "--", "–", "—", "?", "na", "n/a", "n.a.", "nan", "<na>", "nd", "n.d.", "null", "none", "missing"),
    *("\\n", "#n/a", "#na", "#div/0!", "#value!", "#num!", "#nv"),
}
_SUMMARIES = {"total", "totals", "grand_total", "sum", "mean", "average", "median"}
_AS_NAN = {spelling: "nan" for word in _MISSING for spelling in (word, word.upper(), word.title())}
_THOUSANDS = re.compile(r"-?[1-9][0-9]{0,2}(,[0-9]{3})+")
_BOTH_MARKS = re.compile(r"-?[1-9][0-9]{0,2}([,.])[0-9]{3}(\1[0-9]{3})*(?!\1)[,.][0-9]+")
_SPACED = re.compile(r"(?<=[0-9])[ '’\xa0\u202f](?=[0-9]{3}(?![0-9]))")
_POINT = re.compile(r"\.[0-9]")
_DECIMAL_POINT = re.compile(r"\.(?![0-9]{3} )[0-9]|(?:[0-9]{4}| -?0?)\.[0-9]")  # One that cannot mark thousands.


def is_missing(cell: str) -> bool:
    return cell.strip().lower() in _MISSING


def number(cell: str) -> float | None:
    """The number in a cell, with a comma as the decimal mark; NaN if it is missing, and None if it is text."""
    text = cell.strip().replace("_", "!")  # Python alone reads 1_0 as ten.
    try:
        return float(text.replace(",", "."))
    except ValueError:
        if text.lower() in _MISSING:
            return math.nan
    try:
        text = _SPACED.sub("", text.removesuffix("%").replace("−", "-"))
        if both := _BOTH_MARKS.fullmatch(text):
            text = text.replace(both[1], "")
        return float(text.replace(",", "" if text.count(",") > 1 and _THOUSANDS.fullmatch(text) else "."))
    except ValueError:
        return None


def is_number(cell: str) -> bool:
    return (value := number(cell)) is not None and math.isfinite(value)


def _at_once(cells: Sequence[str], text: str) -> Array | None:
    """The numbers, unless a cell needs a closer look."""
    if "_" not in text:
        for spelled in cells, map(_AS_NAN.get, cells, cells):
            try:
                return np.fromiter(map(float, spelled), float, len(cells))
            except ValueError:
                continue
    return None


class Numbers:
    """Reads the numbers of one file, and sees to it that a comma or a point means one thing throughout.

    `origin` is what stands before a line's number in a message, such as "t35.wig, line".
    """

    def __init__(self, origin: str, decimal_commas: bool = False) -> None:
        self.origin = origin
        self.infinite = 0
        self._decimal_commas = decimal_commas
        self._points = self._decimal_points = self._hundreds = False
        self._first: dict[str, tuple[int, str]] = {}  # Where each mark first stood.

    def error(self, line: int, problem: str) -> ValueError:
        return ValueError(f"{self.origin} {line}: {problem}")

    def values(self, cells: Sequence[str], lines: Indices) -> Array:
        """NaN where a value is missing or infinite."""
        values = self._parse(cells, lines, "a number for the value", "Correct it, or write NA for no value.")
        if not self._decimal_points:
            self._hundreds |= bool(((values > 100) & (values < 1000) & (values == np.floor(values))).any())
        self.infinite += int(np.isinf(values).sum())
        values[~np.isfinite(values)] = np.nan
        return values

    def positions(self, cells: Sequence[str], lines: Indices, whole: bool) -> Array:
        """Numbers from zero up. If they count base pairs (`whole`), a comma can only mark thousands."""
        spelled = cells
        if whole and "," in "".join(cells):
            spelled = [cell.replace(",", "") if _THOUSANDS.fullmatch(cell.strip()) else cell for cell in cells]
        wanted = "a whole number of base pairs" if whole else "a position"
        cure = "Write plain digits, as in 12500, or remove the line."
        positions = self._parse(spelled, lines, wanted, cure)
        for k in np.flatnonzero(~(np.isfinite(positions) & (positions >= 0)))[:1]:
            raise self.error(lines[k], f"expected {wanted}, found {quoted(cells[k])}. {cure}")
        return positions

    def _parse(self, cells: Sequence[str], lines: Indices, wanted: str, cure: str) -> Array:
        text = f" {' '.join(cells)} "
        if "," in text and "." in text:  # In 1,234.5 and 1.234,5 the first mark can only be for thousands.
            cells = [c.replace(both[1], "") if (both := _BOTH_MARKS.fullmatch(c.strip())) else c for c in cells]
            text = f" {' '.join(cells)} "
        if "." in text and not self._decimal_points and _POINT.search(text):
            self._points, self._decimal_points = True, bool(_DECIMAL_POINT.search(text))
            self._note_first(".", cells, lines)
        if (values := _at_once(cells, text)) is not None:
            return values
        numbers = list(map(number, cells))
        if None in numbers:
            k = numbers.index(None)
            raise self.error(lines[k], f"expected {wanted}, found {quoted(cells[k])}. {cure}")
        if "," in text:
            self._note_first(",", cells, lines)
            self._decimal_commas = self._decimal_commas or any(
                "," in cell and not _THOUSANDS.fullmatch(cell.strip()) for cell in cells
            )
        if "%" in text:
            for cell, line in zip(cells, lines, strict=True):
                if "%" not in cell and not is_missing(cell) and number(cell):
                    raise self.error(line, f"{quoted(cell)} lacks the % of the other values. Write all in one way.")
        return np.array(numbers, float)

    def _note_first(self, mark: str, cells: Sequence[str], lines: Indices) -> None:
        if mark not in self._first:
            k = next(k for k, cell in enumerate(cells) if mark in cell and not is_missing(cell))
            self._first[mark] = int(lines[k]), cells[k]

    def finish(self) -> None:
        """Refuse marks that could be read in two ways, now that all have been seen."""
        if "," in self._first and (self._points or not self._decimal_commas):
            mark, name = ",", "comma"
        elif self._points and not self._decimal_points and self._hundreds:  # As in 987 beside 1.024.
            mark, name = ".", "point"
        else:
            return
        line, cell = self._first[mark]
        raise self.error(
            line,
            f"the {name} in {quoted(cell)} could mark decimals or thousands. "
            "Write every number with a decimal point, and with no mark between thousands.",
        )


class Labels:
    """Numbers the distinct labels of a column in the order in which they appear. Those of one `key` are the same."""

    def __init__(self, clean: Callable[[str, int], str], key: Callable[[str], str] = str.casefold) -> None:
        self._key = key
        self._clean = clean  # From a cell and its line to the label.
        self._codes: dict[str, int] = {}
        self.names: list[str] = []

    def _code(self, cell: str, line: int) -> int:
        label = self._clean(cell, line)
        if (code := self._codes.setdefault(self._key(label), len(self.names))) == len(self.names):
            self.names.append(label)
        return code

    def encode(self, cells: Sequence[str], lines: Indices) -> np.ndarray:
        distinct = {cell: k for k, cell in enumerate(dict.fromkeys(cells))}
        codes = np.fromiter(map(distinct.__getitem__, cells), np.int32, len(cells))
        firsts = lines[np.unique(codes, return_index=True)[1]].tolist()
        return np.array(list(map(self._code, distinct, firsts)), np.int32)[codes]


def tidy(cell: str) -> str:
    """A label with its spaces, accents and full-width letters in one form."""
    return " ".join(unicodedata.normalize("NFKC", cell).split())


def chromosome(origin: str, cell: str, line: int) -> str:
    # Spreadsheets make 4 into 4.0, and a track file cannot hold a space.
    name = re.sub(r"^([0-9]+)[.,]0+$", r"\1", tidy(cell)).replace(" ", "_")
    if "\ufffd" in name or not name.isprintable() or is_missing(name):
        cure = "Save the file as UTF-8." if "\ufffd" in name else "Name the chromosome on every row."
        raise ValueError(f"{origin} {line}: {quoted(cell)} is no chromosome name. {cure}")
    if name.lower().rstrip(":") in _SUMMARIES:
        raise ValueError(f"{origin} {line}: {quoted(cell)} is no chromosome name. Remove the row.")
    return name


def chromosome_labels(origin: str) -> Labels:
    return Labels(partial(chromosome, origin), key=str)  # `chromosomes.match` decides which spellings are one.


def check_last(name: str, line: int, cells: Sequence[str]) -> list[str]:
    """Judge the last of these cells, which no line break follows. A cut inside a number leaves a shorter one."""
    *before, last = (cell.strip().replace(",", ".") for cell in cells[-50:])
    numbers = [value for value in before if value[-1:].isdigit()]
    decimals = {len(value.partition(".")[2]) for value in numbers}
    # Only a writer that keeps trailing zeros would never give a shorter number.
    padded = len(numbers) >= 3 and len(decimals) == 1 and any(value[-1] == "0" for value in numbers)
    short = last[:1] in "-0123456789" and len(last.partition(".")[2]) < max(decimals, default=0)
    if last not in before and (last in ("", "-") or (padded and short)):
        raise ValueError(
            f"{name}, line {line}: the file stops in the middle of a value, at {quoted(last)}. Is it cut short? "
            "If it is whole, end its last line with a line break."
        )
    if short or (last.isdigit() and len(last) < min(map(len, numbers), default=0)):
        return [f"{name} ends in {quoted(last)} with no line break. Is it cut short?"]
    return []
